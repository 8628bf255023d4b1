"""Seeded generators of simulated records, which stand in for those that are not public."""
