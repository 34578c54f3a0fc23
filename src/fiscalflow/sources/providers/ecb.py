"""The European Central Bank."""

from fiscalflow.sources import sdmx

CONNECTOR = sdmx.service("data", "csvdata", lambda area: "U2" if area == "EA" else area)
