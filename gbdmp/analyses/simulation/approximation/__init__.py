"""Rough stand-ins for a model: exponential laws, and a static tree of independent components.

They steer `--rare` and tell what a sample may have missed. No estimate is ever taken from them.
"""
