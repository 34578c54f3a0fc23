"""report.html. Each module prepares one part of it for the templates; none knows a paper by name."""
