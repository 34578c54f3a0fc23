"""Table writers, figure style, the scorecard and the page."""
