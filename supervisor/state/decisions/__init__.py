"""What people and the LIMS may ask for. Each action is a decision: events, or a refusal."""
