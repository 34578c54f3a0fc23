"""What a user of Python gets back, and reads data with."""
