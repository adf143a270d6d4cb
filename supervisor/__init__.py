"""The supervisor of the cell: state, execution, planning rounds, API and commands."""
