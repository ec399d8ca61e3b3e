"""Markov chains: building them, and their transient and long-run measures."""
