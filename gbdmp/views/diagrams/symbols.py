"""The symbols of fault trees, about the point (0, 0), 30 high."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

HEIGHT = 30
LONGEST_VOTE = 4  # characters; a longer mark needs the wide symbol


@dataclass(frozen=True)
class Symbol:
    """`outline` is filled, and `detail` is drawn on it. `room` bounds a mark's length times its font size."""

    outline: str
    detail: str = ""
    word: str = ""
    width: float = 34
    room: float = 44


_AND = "M -16,15 L -16,1 C -16,-8 -9,-15 0,-15 C 9,-15 16,-8 16,1 L 16,15 Z"
_OR = "M -17,15 C -18,0 -12,-10 0,-15 C 12,-10 18,0 17,15 C 8,8 -8,8 -17,15 Z"
_WIDE_OR = "M -21,15 C -22,0 -15,-11 0,-15 C 15,-11 22,0 21,15 C 10,9 -10,9 -21,15 Z"
_WIDEST_OR = "M -36,15 C -38,-4 -24,-12 0,-15 C 24,-12 38,-4 36,15 C 18,10 -18,10 -36,15 Z"
_CIRCLE = (
    "M 15,0 C 15,8.3 8.3,15 0,15 C -8.3,15 -15,8.3 -15,0 C -15,-8.3 -8.3,-15 0,-15 C 8.3,-15 15,-8.3 15,0 Z"
)
_BUBBLE = " M 4,-11 C 4,-5.7 -4,-5.7 -4,-11 C -4,-16.3 4,-16.3 4,-11 Z"
_PLATE = "M -26,-15 L 26,-15 L 26,15 L -26,15 Z"
_OVAL = "M -11,-15 L 11,-15 C 31,-15 31,15 11,15 L -11,15 C -31,15 -31,-15 -11,-15 Z"
_BRIDGE = "M -26,0 L -15,0 L 0,-10 L 15,0 L 26,0 M -15,0 L 0,10 L 15,0 M 0,-10 L 0,10"
_POINTED = "M -26,-15 L 18,-15 L 28,0 L 18,15 L -26,15 Z"

SYMBOLS: Mapping[str, Symbol] = {
    "event": Symbol(_CIRCLE, width=30),
    "events": Symbol(_OVAL, width=52, room=72),
    "subsystem": Symbol(_PLATE, "M -22,-15 L -22,15 M 22,-15 L 22,15", width=52, room=66),
    "network": Symbol(_PLATE, _BRIDGE, width=52),
    "and": Symbol(_AND),
    "or": Symbol(_OR),
    "vote": Symbol(_WIDE_OR, width=44),
    "wide vote": Symbol(_WIDEST_OR, width=74, room=90),
    "xor": Symbol(_OR, "M -17,15 L 0,-15 L 17,15"),
    "not": Symbol("M -14,15 L 0,-7 L 14,15 Z" + _BUBBLE),
    "nand": Symbol("M -15,15 L -15,6 C -15,-11.3 15,-11.3 15,6 L 15,15 Z" + _BUBBLE),
    "nor": Symbol("M -16,15 C -16,3 -10,-4 0,-7 C 10,-4 16,3 16,15 C 8,9 -8,9 -16,15 Z" + _BUBBLE),
    "constant": Symbol("M -19,15 L -19,-5 L 0,-15 L 19,-5 L 19,15 Z", width=38),
    "transfer": Symbol("M -16,15 L 0,-15 L 16,15 Z"),
    "pand": Symbol(_AND, "M -16,10 L 16,10"),
    "then": Symbol(_PLATE, "M -15,9 L 15,9 M 10,6 L 15,9 L 10,12", "THEN", 52),
    "por": Symbol(_OR, "M -16.6,9 C -8,2.5 8,2.5 16.6,9"),
    "spare": Symbol(_PLATE, "M -26,8 L 26,8 M -9,8 L -9,15", "SPARE", 52),
    "seq": Symbol(_PLATE, "M -15,9 L 15,9 M 10,6 L 15,9 L 10,12", "SEQ", 52),
    "mutex": Symbol(_PLATE, "M -26,8 L 26,8", "MUTEX", 52),
    "grace": Symbol(_PLATE, "M -15,9 L 15,9 M -15,6 L -15,12 M 15,6 L 15,12", "GRACE", 52),
    "fdep": Symbol(_POINTED, "M -26,8 L 22.6,8", "FDEP", 56),
    "pdep": Symbol(_POINTED, "M -26,8 L 22.6,8", "PDEP", 56),
}
