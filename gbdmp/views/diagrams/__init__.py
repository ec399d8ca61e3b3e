"""Diagrams: Graphviz places the parts, and they are painted here, since it has no gate symbols."""
