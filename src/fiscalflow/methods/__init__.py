"""The methods on any data. Python users and own studies both run through this package."""
