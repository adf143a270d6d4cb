"""What clients are shown of the state."""
