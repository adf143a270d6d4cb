"""Simulated annealing, compiled with numba. Importing its modules loads numba and numpy."""
