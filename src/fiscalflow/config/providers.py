"""The list of providers: what checking settings and planning a run must know of each.

The module of the same name in `sources/providers/` reads and fetches the files.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from fiscalflow.geography import STATES, STATES_AND_DC

NIPA_REGISTER = "bea/SeriesRegister.txt"
CENSUS_HISTORY = "census/State_Govt_Fin.zip"
CENSUS_YEARS = {f"census/{year % 100:02}state35.txt": year for year in (2009, 2010, 2011)}
CENSUS_CURRENT = "census/GOVSSTATEFINTIMESERIES.zip"

_SDMX_KEY = r"\w[\w.,@]*(/\d[\d.]*)?/[\w.+-]*\{area\}[\w.+-]*"


@dataclass(frozen=True)
class Agency:
    """Whoever is asked. Its `key` names it under `live.urls` and `live.pauses`."""

    key: str
    name: str
    url: str
    pause: float = 1.0
    user_agent: str = ""
    """If it asks for a name. Some hosts stall on any but the library's own."""
    other_urls: Mapping[str, str] = field(default_factory=dict)


def _sdmx_file(code: str, provider: str, area: str, **_: str) -> list[str]:
    flow, _slash, key = code.rpartition("/")
    return [f"{provider}/{re.sub(r'[,@/]', '_', flow)}/{key.format(area=area).strip('.')}.csv"]


def _regional_zip(code: str, **_: str) -> list[str]:
    table = code.split("/")[0]
    family = re.split(r"\d", table)[0]
    return [f"bea/{family}{'_SIC' if family == 'SAGDP' and table.endswith('S') else ''}.zip"]


@dataclass(frozen=True)
class Provider:
    """The defaults are those of an SDMX service."""

    agency: Agency
    citation: str
    example: str
    """Of a code. Empty if its files hold no series of the catalogue."""
    form: str = _SDMX_KEY
    """Codes become file names and URLs, so each must match this pattern."""
    files: Callable[..., list[str]] = _sdmx_file
    """A series' paths in an archive, from its `code`, `provider`, `frequency` and `area`."""
    one_area: bool = False
    """A code is that of one state or country."""
    areas: tuple[str, ...] = ()
    """The only ones that it has, if they are known."""
    frequency: str = "M"
    """What a bare code is read at, if the provider has a choice and the user makes none."""
    bulk: bool = False
    """A file holds many series, and no code is in its address."""
    eras: bool = False
    """Each of a series' files has years of its own, and serves without the others."""
    vintages: bool = False


_FRED_HOSTS = {"alfred": "https://alfred.stlouisfed.org", "fred_api": "https://api.stlouisfed.org/fred"}
_BEA = Agency("bea", "BEA", "https://apps.bea.gov")
_CENSUS = Agency("census", "Census", "https://www2.census.gov")
_ITEMS = "revenue, direct_expenditure, capital_outlay, taxes, sales_tax, income_tax, corporate_tax, debt"

PROVIDERS = {
    "fred": Provider(
        Agency("fred", "FRED", "https://fred.stlouisfed.org", pause=0.6, other_urls=_FRED_HOSTS),
        "FRED, Federal Reserve Bank of St. Louis",
        "UNRATE or {state}UR",
        r"(\w|\{state\}|\{fips\})+",
        lambda code, **_: [f"fred/{code}.csv"],
        one_area=True,
        vintages=True,
    ),
    "bea_nipa": Provider(
        _BEA,
        "U.S. Bureau of Economic Analysis, National Income and Product Accounts",
        "A191RC",
        r"\w+",
        lambda frequency, **_: [f"bea/NipaData{frequency.replace('Y', 'A')}.txt", NIPA_REGISTER],
        one_area=True,
        areas=("US",),
        frequency="Q",
        bulk=True,
    ),
    "bea_regional": Provider(
        _BEA,
        "U.S. Bureau of Economic Analysis, Regional Economic Accounts",
        "SAINC4/7010",
        r"[A-Z]+\d+[NS]?/\d+",
        _regional_zip,
        areas=(*STATES_AND_DC, "US"),
        bulk=True,
    ),
    "census": Provider(
        _CENSUS,
        "U.S. Census Bureau, Annual Survey of State Government Finances",
        f"one of {_ITEMS}",
        _ITEMS.replace(", ", "|"),
        lambda **_: [CENSUS_HISTORY, *CENSUS_YEARS, CENSUS_CURRENT],
        areas=STATES,
        bulk=True,
        eras=True,
    ),
    "census_pums": Provider(_CENSUS, "U.S. Census Bureau, American Community Survey", "", bulk=True),
    "eurostat": Provider(
        Agency("eurostat", "Eurostat", "https://ec.europa.eu/eurostat/api/dissemination", pause=0.5),
        "Eurostat",
        "namq_10_gdp/Q.CP_MEUR.SCA.B1GQ.{area}",
    ),
    "ons": Provider(
        Agency("ons", "ONS", "https://www.ons.gov.uk", user_agent="fiscalflow"),
        "Office for National Statistics",
        "economy/grossdomesticproductgdp/timeseries/ybha/ukea",
        r"(\w+/)+timeseries/\w+/\w+",
        lambda code, **_: [f"ons/{code.split('/')[-2].upper()}.csv"],
        one_area=True,
        areas=("GB",),
    ),
    "oecd": Provider(
        Agency("oecd", "OECD", "https://sdmx.oecd.org/public/rest", pause=3.0),
        "OECD",
        "OECD.SDD.STES,DSD_STES@DF_FINMARK,4.0/{area}.M.IRLT.PA.....",
    ),
    "bis": Provider(
        Agency("bis", "BIS", "https://stats.bis.org/api/v2"),
        "Bank for International Settlements",
        "WS_SPP/1.0/Q.{area}.N.628",
    ),
    "ecb": Provider(
        Agency("ecb", "ECB", "https://data-api.ecb.europa.eu/service"),
        "European Central Bank",
        "IRS/M.{area}.L.L40.CI.0000.EUR.N.Z",
    ),
}
AGENCIES = {provider.agency.key: provider.agency for provider in PROVIDERS.values()}


def module_of(provider: str) -> str:
    return f"fiscalflow.sources.providers.{provider}"
