"""A model in our own format."""
