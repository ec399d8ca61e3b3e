"""Minimal cut sequences."""
