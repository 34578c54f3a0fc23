"""What is read from a fitted VAR beside its responses. Each module records a table, and shows it."""
