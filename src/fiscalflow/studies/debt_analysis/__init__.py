"""A study of debt sustainability, for one country or many, from a YAML file with `method: debt_analysis`."""
