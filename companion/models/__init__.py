"""A model holds its priors, and turns records into a fit."""
