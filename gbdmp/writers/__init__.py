"""Models and scenarios written out: in our own format, or in the language of another tool."""
