"""The `a465` command."""
