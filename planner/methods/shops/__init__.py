"""Searches that move whole samples, for cells in which the stations decide the makespan."""
