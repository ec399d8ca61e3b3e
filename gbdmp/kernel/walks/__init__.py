"""Histories: the ways of walking through them, and the one observer that they all report to."""
