"""Models and results as people and other programs read them: pages, CSV, plots, diagrams and the report."""
