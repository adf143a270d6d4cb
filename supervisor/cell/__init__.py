"""What the lab configures: the cell, its treatments, and how they read to the planner."""
