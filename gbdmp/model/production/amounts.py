"""When two capacities or demands are the same. The kernel is compiled with this file."""

from __future__ import annotations

# Rounding must not decide whether 0.1 + 0.2 meets a demand of 0.3.
ALIKE = 1e-9


def is_below(amount: float, other: float) -> bool:
    return amount < other * (1 - ALIKE)


def order_of(amount: float, other: float) -> int:
    """-1, 0 or 1."""
    return is_below(other, amount) - is_below(amount, other)
