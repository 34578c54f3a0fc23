"""The figure style, under the name that the manual gives it."""

from fiscalflow.exhibits.style import *  # noqa: F403
