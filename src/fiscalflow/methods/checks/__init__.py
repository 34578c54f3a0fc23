"""What a method's own `check` refuses or warns of, and the settings that it offers as remedies."""
