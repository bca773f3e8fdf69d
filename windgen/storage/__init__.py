"""windgen's own HDF5 files, `Field`, and writes that are whole or nothing."""
