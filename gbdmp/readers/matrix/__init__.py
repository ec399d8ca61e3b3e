"""Condition matrices in CSV, translated into a document of our own format."""
