"""Reliability and availability of systems that are repaired and reconfigured.

The names in __init__.pyi are the public interface. Everything in the subpackages may change.
"""

import lazy_loader

from gbdmp._moved import keep_old_pickles_readable
from gbdmp._version import __version__ as __version__

# Imported on first use, so that reading a model does not wait for NumPy and Numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

keep_old_pickles_readable()
