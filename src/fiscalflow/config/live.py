"""Settings for downloads, under `live:` in config.yaml."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, create_model, field_validator

from fiscalflow.config.providers import AGENCIES, Agency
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


def _settings(name: str, kind: object, defaults: Mapping[str, object]) -> Any:
    """A group with one setting for each agency or host."""
    fields: dict[str, Any] = {
        key: (kind, Field(default, description=AGENCIES[key].name if key in AGENCIES else f"The host {key}"))
        for key, default in defaults.items()
    }
    return create_model(name, __base__=Strict, **fields)


_URLS = {host: url for key, one in AGENCIES.items() for host, url in {key: one.url, **one.other_urls}.items()}
BaseUrls = _settings("BaseUrls", BaseUrl, _URLS)
Pauses = _settings("Pauses", Seconds, {key: agency.pause for key, agency in AGENCIES.items()})


class LiveSettings(Strict):
    vintage: date | None = Field(None, description="Take FRED's series as they stood on this day")
    skip: tuple[str, ...] = Field(
        (), description="What not to fetch: archive files (* is a wildcard), variables, or variable@AREA"
    )
    accept: tuple[Checksum, ...] = Field((), description="Refused replies to take after all")
    timeout: float = Field(60, gt=0, description="Seconds of silence that end an attempt")
    user_agent: UserAgent | dict[str, UserAgent] | None = Field(
        None, description="The User-Agent for every agency, or for each, such as {ons: you@example.org}"
    )
    retries: int = Field(4, ge=0, le=20, description="Further attempts after a passing fault")
    backoff: Seconds = Field(2, description="The wait before the first retry; it doubles each time")
    longest_wait: Seconds = Field(300, description="For one Retry-After or one deferred reply")
    max_megabytes: float = Field(500, gt=0, description="Of one reply")
    euro_area: tuple[Annotated[str, Field(pattern=r"^EA\d*$")], ...] = Field(
        ("EA21", "EA20", "EA19", "EA"), min_length=1, description="Eurostat's codes, in order of preference"
    )
    urls: BaseUrls = Field(BaseUrls(), description="Each service's base URL")  # type: ignore[valid-type]
    pauses: Pauses = Field(Pauses(), description="Seconds between an agency's requests")  # type: ignore[valid-type]

    @field_validator("user_agent")
    @classmethod
    def _of_agencies(cls, given: Any) -> Any:
        if isinstance(given, dict) and (unknown := set(given) - set(AGENCIES)):
            raise ValueError(f"'{min(unknown)}' is no agency. Allowed: {', '.join(AGENCIES)}")
        return given

    def agent_for(self, agency: Agency) -> str:
        own = self.user_agent.get(agency.key) if isinstance(self.user_agent, dict) else self.user_agent
        return own or agency.user_agent

    def url(self, host: str) -> str:
        return str(vars(self.urls)[host])
