"""The primitives of model/lowering/core.py that act between settlings. Other models pay nothing for them."""
