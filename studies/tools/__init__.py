"""A search for the analysis behind the machine-tool paper's printed numbers."""
