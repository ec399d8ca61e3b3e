"""Fault trees in the Open-PSA Model Exchange Format, translated into a document of our own format."""
