"""The demo economy: simulated, seeded, and written as an archive so that the real parsers read it."""
