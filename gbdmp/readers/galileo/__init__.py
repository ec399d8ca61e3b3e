"""Dynamic fault trees in the Galileo format. A file is translated into a document of our own format."""
