"""What the command-line program does, one module per command."""
