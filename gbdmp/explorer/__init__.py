"""The stepper in a browser. The page only shows what the server says, and has no semantics of its own."""
