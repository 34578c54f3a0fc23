"""Running a method over units: the guards on its data, and the analyses of its models."""
