"""A wind turbine's response: `windgen turbine`."""
