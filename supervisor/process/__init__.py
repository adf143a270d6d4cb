"""The supervisor as a process: its port, its log, its signals and systemd."""
