"""`python -m fiscalflow`."""

from fiscalflow.cli import main

main()
