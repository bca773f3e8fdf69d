"""Users' tables and records, read as people save them, as arrays in SI units."""

from windgen.tables.table import Table, read_table

__all__ = ["Table", "read_table"]
