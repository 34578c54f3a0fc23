"""Settings for downloads, under `live:` in config.yaml."""

from datetime import date
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field

from fiscalflow.config.validation import Strict


def _base_url(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.query:
        raise ValueError("write a base URL as https://host/path")
    return url.rstrip("/")


BaseUrl = Annotated[str, AfterValidator(_base_url)]
Seconds = Annotated[float, Field(ge=0)]
Checksum = Annotated[str, Field(pattern=r"^sha-[0-9a-f]{12}$")]


class BaseUrls(Strict):
    fred: BaseUrl = "https://fred.stlouisfed.org"
    alfred: BaseUrl = "https://alfred.stlouisfed.org"
    fred_api: BaseUrl = "https://api.stlouisfed.org/fred"
    bea: BaseUrl = "https://apps.bea.gov"
    census: BaseUrl = "https://www2.census.gov"
    eurostat: BaseUrl = "https://ec.europa.eu/eurostat/api/dissemination"
    ons: BaseUrl = "https://www.ons.gov.uk"
    oecd: BaseUrl = "https://sdmx.oecd.org/public/rest"
    bis: BaseUrl = "https://stats.bis.org/api/v2"


class Pauses(Strict):
    """Seconds from one request to an agency to the next, over all jobs."""

    fred: Seconds = 0.6
    bea: Seconds = 1.0
    census: Seconds = 1.0
    eurostat: Seconds = 0.5
    ons: Seconds = 1.0
    oecd: Seconds = 3.0
    bis: Seconds = 1.0


class LiveSettings(Strict):
    vintage: date | None = Field(None, description="Take FRED's series as they stood on this day")
    skip: tuple[str, ...] = Field((), description="Archive files not to fetch; * is a wildcard")
    accept: tuple[Checksum, ...] = Field((), description="Refused replies to take after all")
    timeout: float = Field(60, gt=0, description="Seconds of silence that end an attempt")
    retries: int = Field(4, ge=0, le=20)
    backoff: Seconds = Field(2, description="The wait before the first retry; it doubles each time")
    longest_wait: Seconds = Field(300, description="For one Retry-After or one deferred reply")
    max_megabytes: float = Field(500, gt=0, description="Of one reply")
    euro_area: tuple[Annotated[str, Field(pattern=r"^EA\d*$")], ...] = Field(
        ("EA21", "EA20", "EA19", "EA"), min_length=1, description="Eurostat's codes, in order of preference"
    )
    urls: BaseUrls = BaseUrls()
    pauses: Pauses = Pauses()
