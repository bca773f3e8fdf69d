"""The factors of the method `grid`: a lattice's rows are closed into rings, which an FFT splits."""
