"""The Bank for International Settlements."""

from fiscalflow.sources import sdmx

CONNECTOR = sdmx.service("data/dataflow/BIS", "csv", lambda area: "XM" if area == "EA" else area)
