"""Bringing a real cell into service: its file, its locations, the doctor and the trial."""
