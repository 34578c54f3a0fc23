"""The OECD, which names countries by three letters."""

import pycountry

from fiscalflow.sources import sdmx


def _code(area: str) -> str:
    country = pycountry.countries.get(alpha_2=area)
    return country.alpha_3 if country else area


CONNECTOR = sdmx.service("data", "csvfile", _code, conditional=False)  # its Last-Modified is a cache's age
