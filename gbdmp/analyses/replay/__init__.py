"""Scenarios played step by step, their explanations, and checks of strategies."""
