"""`--rare` for models with guards, delays or maintenance. Its kernels are atlas.py and plant_*.py, above.

A plant has no chain to steer by, so pilot histories measure one. A branch has a weight, and three things
change it, each of which keeps every expectation whatever the guide says:

- A random transition is made b times as frequent, and its occurrences weigh 1/b as much. All but one in b
  of them start a new branch and leave the old one as it was.
- The rare outcomes of a step, such as failures to start, are tried beside the common one.
- After each step a branch of weight w becomes on average w/v copies of the weight v that suits its place.
"""
