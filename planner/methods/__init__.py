"""The methods that make and improve plans, one to a module."""
