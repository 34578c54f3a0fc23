"""What the Snakefile plans and what each of its jobs does."""
