"""Every outcome instead of one: the stable states and the edges between them."""
