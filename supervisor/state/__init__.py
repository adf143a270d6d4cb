"""What the supervisor knows, and the events that alone change it."""
