"""From text to a model, with a package for each format. Decoding and source positions are shared."""
