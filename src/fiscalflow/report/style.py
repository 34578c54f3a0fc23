"""The figure style, under the name that version 0.1.0 documented."""

from fiscalflow.exhibits.style import band, grid, line, response

__all__ = ["band", "grid", "line", "response"]
