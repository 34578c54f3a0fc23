"""A briefing note: one study's finding, figure and tables, for Word and for Excel."""
