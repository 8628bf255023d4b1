"""Benchmarks, calibration, the long studies and the book's build. None of it is installed."""
