"""Proved lower bounds on the makespan."""
