"""Trees in which nothing is repaired: far smaller chains, and modules solved apart."""
