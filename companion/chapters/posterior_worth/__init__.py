"""The simulation study of what the posterior is worth, against plans from a best fit."""
