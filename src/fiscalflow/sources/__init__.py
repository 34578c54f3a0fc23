"""Raw files to tidy series: one module per provider."""
