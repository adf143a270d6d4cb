"""Carrying the agenda out: the arm, the stations, and what is timed."""
