"""The constraint model, in CP-SAT. Importing its modules loads OR-Tools."""
