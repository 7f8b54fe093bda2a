"""Decision regret on stochastic simulations: `python -m benchmarks.simulations`."""
