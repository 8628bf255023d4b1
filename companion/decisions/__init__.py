"""A forecast and costs in, a plan out."""
