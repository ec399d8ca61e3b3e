"""A model in JANI."""
