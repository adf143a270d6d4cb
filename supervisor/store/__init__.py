"""SQLite: the state, the event log and everything else that outlives the process."""
