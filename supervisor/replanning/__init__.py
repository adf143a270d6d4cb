"""Keeping a valid plan for the live cell, and improving it while the arm works."""
