"""The writers of the exhibits' files."""
