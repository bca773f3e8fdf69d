"""The values of `simulation.method`."""
