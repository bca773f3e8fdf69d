"""TurbSim's input files and its .bts output."""
