"""The names that results give to units, specifications and multipliers."""

ONLY_UNIT = "data"
"""The unit of a single frame."""
POOLED = "pooled"
"""The unit of what holds for several units together."""
UNPOOLED = "unpooled"
"""Where units are pooled, the specification of each one alone."""
LINEAR = "all"
"""The state of a projection's linear model."""
MULTIPLIERS = "cumulative_multipliers"
MANY_UNITS = 5
"""With more than this, exhibits compare the units instead of showing each in full."""

DEFINITIONS = {
    "impact": "Output's move on impact over the instrument's own.",
    "peak": "Output's largest move, in either direction, over the instrument's own on impact.",
    "cumulative": "Output's summed response over the instrument's own.",
    "present_value": "The same, with both discounted at {rate:g}% a year.",
}
OF_UNITS = "of_units"
"""The kind of a warning that stands for those of many units."""
LOG_POINTS = "log points times 100"
FAR_FROM_PERCENT = 10
"""From this size on, 100 times a change in a log is not called percent."""

OUTPUT, DEFICIT, DEBT = "output", "deficit", "debt_ratio"
"""The roles of the three variables that a fiscal scenario leads with."""
FREE_INSTRUMENT = "free_instrument"
"""The role of a fiscal instrument that the plan leaves to the model."""
