"""A fit as one NetCDF file that ArviZ opens. It holds numbers and text, and nothing to run."""
