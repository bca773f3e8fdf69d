"""Rebuilds a stored field's target, and tests the field against it."""
