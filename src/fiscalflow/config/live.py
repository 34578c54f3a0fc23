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


def _user_agent(agent: str) -> str:
    if not (agent.strip() and agent.isascii() and agent.isprintable()):
        raise ValueError("write it on one line of ASCII, such as 'fiscalflow (you@example.org)'")
    return agent.strip()


UserAgent = Annotated[str, AfterValidator(_user_agent)]
BaseUrl = Annotated[str, AfterValidator(_base_url)]
Seconds = Annotated[float, Field(ge=0)]
Checksum = Annotated[str, Field(pattern=r"^sha-[0-9a-f]{12}$")]


class BaseUrls(Strict):
    fred: BaseUrl = Field("https://fred.stlouisfed.org", description="FRED")
    alfred: BaseUrl = Field("https://alfred.stlouisfed.org", description="ALFRED")
    fred_api: BaseUrl = Field("https://api.stlouisfed.org/fred", description="FRED's keyed API")
    bea: BaseUrl = Field("https://apps.bea.gov", description="BEA")
    census: BaseUrl = Field("https://www2.census.gov", description="The Census Bureau's file host")
    eurostat: BaseUrl = Field("https://ec.europa.eu/eurostat/api/dissemination", description="Eurostat")
    ons: BaseUrl = Field("https://www.ons.gov.uk", description="The ONS")
    oecd: BaseUrl = Field("https://sdmx.oecd.org/public/rest", description="The OECD")
    bis: BaseUrl = Field("https://stats.bis.org/api/v2", description="The BIS")


class Pauses(Strict):
    """Seconds from one request to an agency to the next, over all jobs."""

    fred: Seconds = Field(0.6, description="FRED")
    bea: Seconds = Field(1.0, description="BEA")
    census: Seconds = Field(1.0, description="The Census Bureau's file host")
    eurostat: Seconds = Field(0.5, description="Eurostat")
    ons: Seconds = Field(1.0, description="The ONS")
    oecd: Seconds = Field(3.0, description="The OECD")
    bis: Seconds = Field(1.0, description="The BIS")


class LiveSettings(Strict):
    vintage: date | None = Field(None, description="Take FRED's series as they stood on this day")
    skip: tuple[str, ...] = Field(
        (), description="What not to fetch: archive files (* is a wildcard), variables, or variable@AREA"
    )
    accept: tuple[Checksum, ...] = Field((), description="Refused replies to take after all")
    timeout: float = Field(60, gt=0, description="Seconds of silence that end an attempt")
    user_agent: UserAgent | None = Field(
        None, description="The User-Agent for every agency, such as 'fiscalflow (you@example.org)'"
    )
    retries: int = Field(4, ge=0, le=20, description="Further attempts after a passing fault")
    backoff: Seconds = Field(2, description="The wait before the first retry; it doubles each time")
    longest_wait: Seconds = Field(300, description="For one Retry-After or one deferred reply")
    max_megabytes: float = Field(500, gt=0, description="Of one reply")
    euro_area: tuple[Annotated[str, Field(pattern=r"^EA\d*$")], ...] = Field(
        ("EA21", "EA20", "EA19", "EA"), min_length=1, description="Eurostat's codes, in order of preference"
    )
    urls: BaseUrls = Field(BaseUrls(), description="Each service's base URL")
    pauses: Pauses = Field(Pauses(), description="Seconds between requests to an agency, over all jobs")
