"""Maintenance decisions from failure and inspection records: records, model, fit, forecast, plan.

The names in ``__init__.pyi``, and those of ``companion.plots``, are the public interface. Each is
loaded on first use, so that reading a file does not wait for Numba, nor a fit for Matplotlib.
"""

import sys

import lazy_loader

from companion._released import Redirect

__version__ = "0.1.0"

__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "plots"]

sys.meta_path.insert(0, Redirect())
