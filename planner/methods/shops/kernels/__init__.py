"""The compiled parts of the searches for flow shops and job shops."""
