"""A physical model of the cell, and drivers that act on it in this process."""
