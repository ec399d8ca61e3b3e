"""A network in other terms, for the analyses that know only gates."""
