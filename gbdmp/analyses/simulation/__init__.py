"""Monte Carlo: batches of histories, their totals, and the estimates that follow."""
