"""How time and memory grow with the records, through a fit, its decision and its scores."""
