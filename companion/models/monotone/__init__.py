"""Lives whose hazard has a trend, but no assumed form."""
