"""The arm and the stations: real, simulated and emulated."""
