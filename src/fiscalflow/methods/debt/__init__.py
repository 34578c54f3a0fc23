"""The debt analysis: its inputs, its settings, and its questions to `models/sustainability/`."""
