"""The physical model behind real wires: a pseudo-terminal for the arm, Modbus for the stations.

It shares no code with the RAPL-II driver, so that each is a check on the other.
"""
