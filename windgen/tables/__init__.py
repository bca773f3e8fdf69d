"""Tables that a config refers to by file name, as people save them."""

from windgen.tables.table import Table, read_table

__all__ = ["Table", "read_table"]
