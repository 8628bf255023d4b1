"""Lives of any parametric form, which covariates stretch in time. A form is two formulas."""
