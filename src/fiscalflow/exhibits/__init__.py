"""Tables, figures and findings. Estimation never imports this package."""
