"""The left column: which model, which scenario, and its values."""
