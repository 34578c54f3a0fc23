"""A user's study: any of the API's methods, on variables that a YAML file defines."""
