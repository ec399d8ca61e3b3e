"""A model in AltaRica 3.0."""
