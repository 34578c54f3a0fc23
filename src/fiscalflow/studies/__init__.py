"""One package per paper; docs/architecture.md lists the modules each must have."""
