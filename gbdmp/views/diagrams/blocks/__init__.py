"""Reliability block diagrams, and the networks in them."""
