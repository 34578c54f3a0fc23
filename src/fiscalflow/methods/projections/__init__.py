"""What `LocalProjection` does with a frame, and how it shows the result."""
