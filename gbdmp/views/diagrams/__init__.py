"""Diagrams: Graphviz places the parts, and they are painted here, since it has no gate symbols."""

# Here, so that the command line can offer them without importing what draws them.
FORMS = ("tree", "blocks", "network", "event-tree")
