"""The smallest study: the mean of one series. Tests of the rules install copies of it."""
