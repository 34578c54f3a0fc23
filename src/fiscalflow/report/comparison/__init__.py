"""The present results beside a snapshot's: what moved, why, and the page that shows it."""
