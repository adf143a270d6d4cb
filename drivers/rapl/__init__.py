"""The arm, driven with RAPL-II over a serial line."""
