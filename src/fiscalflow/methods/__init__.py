"""Each method's settings, and how it estimates and records one unit. One module has one method."""
