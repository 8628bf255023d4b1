"""The samplers beside PyMC with nutpie and beside JAGS, on the same posteriors."""

import os

from studies.benchmarks import ONE_THREAD

os.environ.update(ONE_THREAD)  # before NumPy loads
