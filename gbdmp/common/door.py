"""The one door against the flow of data: to show a model or a result, and to read a model.

gbdmp/_above.pyi lists all that lies behind it. Nothing there is imported until it is called.
"""

from gbdmp import _above as above

__all__ = ["above"]
