"""The user's own files, as people really save them. What is ambiguous is refused, never guessed."""
