"""What lower layers may call through common/door.py. _above.pyi lists it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub("gbdmp", __file__)
