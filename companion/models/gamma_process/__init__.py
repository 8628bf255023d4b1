"""Counts whose baseline has no assumed form."""
