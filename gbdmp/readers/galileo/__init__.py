"""Dynamic fault trees, as Galileo text or Storm's JSON, translated into a document of our own format."""
