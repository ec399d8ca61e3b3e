"""Analyses that stand on several others."""
