"""The tests of `verify`, one module for each kind of fault."""
