"""The samplers beside PyMC with nutpie and beside JAGS, on the same posteriors."""
