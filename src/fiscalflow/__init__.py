"""Public statistics to fiscal-policy estimates."""
