"""The one HTTP client: timeouts, bounded retries, the throttle and the size limit."""

import io
import logging
import os
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import BinaryIO
from urllib.parse import urljoin, urlsplit

import requests

from fiscalflow.config.live import LiveSettings
from fiscalflow.progress import log
from fiscalflow.sources.live.faults import Fault, NotFound, Outage, Passing
from fiscalflow.sources.live.keys import scrub
from fiscalflow.sources.live.progress import Progress, say
from fiscalflow.sources.live.throttle import Throttle

AGENCY_NAMES = {
    "fred": "FRED",
    "bea": "BEA",
    "census": "Census",
    "eurostat": "Eurostat",
    "ons": "ONS",
    "oecd": "OECD",
    "bis": "BIS",
}
LOOPBACK_ONLY = "FISCALFLOW_LOOPBACK_ONLY"
"""With this environment variable set, as it is in the tests, no other machine is contacted."""

_HEAD_BYTES, _MAX_REDIRECTS = 4096, 5
_REDIRECTS = (301, 302, 303, 307, 308)

# Its messages quote whole URLs, keys included.
logging.getLogger("urllib3").propagate = False


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    head: bytes
    """The start of the body."""
    body: BinaryIO

    def content(self) -> bytes:
        self.body.seek(0)
        return self.body.read()

    @property
    def is_web_page(self) -> bool:
        return bool(re.match(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html)", self.head, re.I))

    def gist(self) -> str:
        """What an error page or object says, in one line."""
        text = scrub(self.head.decode("utf-8", "replace"))
        said = re.search(r'<title>(.*?)</title>|(?:"label":\s*|message"?[=:]\s*)"(.*?)"', text, re.I | re.S)
        text = (said[1] or said[2] or "") if said else re.sub(r"<[^>]*>", " ", text)
        return "".join(filter(str.isprintable, " ".join(text.split())))[:240].rstrip(".")


Inspector = Callable[[Reply], None]


def may_contact(url: str) -> bool:
    return not os.environ.get(LOOPBACK_ONLY) or urlsplit(url).hostname in ("127.0.0.1", "::1", "localhost")


class Client:
    """Talks to one agency. `pace_folder` is shared by all jobs."""

    def __init__(self, agency: str, settings: LiveSettings, pace_folder: Path) -> None:
        self.name, self.settings = AGENCY_NAMES[agency], settings
        self.throttle = Throttle(
            pace_folder / agency, getattr(settings.pauses, agency), settings.longest_wait
        )
        self.session = requests.Session()
        self.session.trust_env = not os.environ.get(LOOPBACK_ONLY)  # a proxy is another machine
        if agency == "ons":  # ONS asks for a name; FRED stalls on any but the library's own
            self.session.headers["User-Agent"] = "fiscalflow"

    def get(
        self,
        url: str,
        params: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
        body: BinaryIO | None = None,
        inspect: Inspector | None = None,
    ) -> Reply:
        """A complete reply of status 200 or 304. `inspect` sees each reply first, and may raise a `Fault`."""
        if not may_contact(url):
            raise Outage(f"{LOOPBACK_ONLY} is set, so {urlsplit(url).hostname} was not asked", "Unset it")
        attempt = 0
        while True:
            try:
                reply = self._request(url, params, headers, body or io.BytesIO())
                if inspect:
                    inspect(reply)
                _judge(reply)
                return reply
            except Passing as fault:
                self._wait_after(fault, attempt)
                attempt += 1

    def _wait_after(self, fault: Passing, attempt: int) -> None:
        settings = self.settings
        wait = min(settings.backoff * 2**attempt, settings.longest_wait) if fault.wait is None else fault.wait
        if fault.crowded or fault.wait is not None:
            self.throttle.hold(wait)
        if attempt == settings.retries:
            raise Outage(f"{fault.problem} ({attempt + 1} attempt{'s' if attempt else ''})") from None
        log.info("%s: %s; trying again in %.0f s", self.name, fault.problem, wait)
        if 5 <= wait <= settings.longest_wait:
            say(f"{self.name}: {fault.problem}; trying again in {wait:.0f} s")
        if not fault.crowded and fault.wait is None:
            time.sleep(wait)

    def _request(
        self, url: str, params: Mapping[str, str] | None, headers: Mapping[str, str] | None, body: BinaryIO
    ) -> Reply:
        # The library's own messages are never passed on, because they quote the URL.
        try:
            for _ in range(_MAX_REDIRECTS):
                self.throttle.wait_turn()
                with self.session.get(
                    url,
                    params=params,
                    headers=headers,
                    timeout=self.settings.timeout,
                    stream=True,
                    allow_redirects=False,
                ) as response:
                    if response.status_code not in _REDIRECTS:
                        return self._receive(response, body)
                    url, params = _redirected(response), None
        except requests.exceptions.SSLError:
            raise Outage(
                "the secure connection could not be verified",
                "Behind a proxy, name its certificate in REQUESTS_CA_BUNDLE",
            ) from None
        except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
            raise Passing("the reply was cut short") from None
        except requests.RequestException as error:
            if isinstance(error, requests.Timeout) or "timed out" in str(error):
                raise Passing(f"no answer in {self.settings.timeout:g} s") from None
            raise Passing(f"the connection to {urlsplit(url).hostname} failed or was reset") from None
        raise Passing("it redirects in a circle")

    def _receive(self, response: requests.Response, body: BinaryIO) -> Reply:
        limit, length = self.settings.max_megabytes * 1e6, response.headers.get("Content-Length", "")
        expected = int(length) if length.isdigit() else 0
        of_total = (
            f" of {expected / 1e6:.1f}" if expected and "Content-Encoding" not in response.headers else ""
        )
        progress = Progress(f"{self.name} {urlsplit(response.url).path.rpartition('/')[2]}")
        body.seek(0)
        body.truncate()
        for chunk in response.iter_content(1 << 16):
            body.write(chunk)
            if max(body.tell(), expected) > limit:
                raise Fault(
                    f"the reply is above the limit of {self.settings.max_megabytes:g} MB",
                    "If that is right, raise 'live.max_megabytes'",
                )
            progress.update(f"{body.tell() / 1e6:.1f}{of_total} MB")
        body.seek(0)
        return Reply(response.status_code, response.headers, body.read(_HEAD_BYTES), body)


def _redirected(response: requests.Response) -> str:
    """Only within the host: agencies send visitors elsewhere during an outage, and a URL may hold a key."""
    target = urljoin(response.url, response.headers.get("Location", ""))
    here, there = urlsplit(response.url), urlsplit(target)
    if there.netloc != here.netloc or there.scheme not in (here.scheme, "https"):
        raise Passing(f"it redirects to {there.netloc}, which means an outage or a move (see 'live.urls')")
    return target


def _judge(reply: Reply) -> None:
    said = f" ('{reply.gist()}')" if reply.gist() else ""
    problem = f"the service answered {reply.status}{said}"
    if reply.status in (408, 423, 429) or reply.status >= 500:
        raise Passing(problem, retry_after(reply), crowded=reply.status == 429)
    if reply.status in (400, 404, 410):
        raise NotFound(problem)
    if reply.status not in (200, 204, 304):
        raise Fault(problem, "Try from another network, or supply the series under 'files'")
    if reply.is_web_page:
        raise Passing(f"it sent a web page{said} in place of data")
    if reply.status != 304 and not reply.head.strip():
        raise Passing("the reply was empty")


def retry_after(reply: Reply) -> float | None:
    """The header gives seconds or a date."""
    text = reply.headers.get("Retry-After", "").strip()
    try:
        return (
            float(text) if text.isdigit() else max(parsedate_to_datetime(text).timestamp() - time.time(), 0)
        )
    except ValueError:
        return None
