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
from filelock import FileLock
from urllib3.exceptions import ReadTimeoutError

from fiscalflow.config.live import LiveSettings
from fiscalflow.config.providers import Agency
from fiscalflow.progress import Progress, log, say
from fiscalflow.sources.live import faults
from fiscalflow.sources.live.faults import Fault, Passing
from fiscalflow.sources.live.keys import FRED_KEY, api_key, scrub

LOOPBACK_ONLY = "FISCALFLOW_LOOPBACK_ONLY"
"""With this environment variable set, as it is in the tests, no other machine is contacted."""

_HEAD_BYTES, _MAX_REDIRECTS = 4096, 5
_RETIRED = re.compile(r"[^.]*\b(decommissioned|retired|retirement)\b[^.]*", re.I)
_CROWDED = 3
"""How much longer to wait after a 429. By default that makes 90 s in all, and lock-outs last 60."""
_KEYLESS_FRED_TIMEOUT = 25.0
"""In place of the default. Its files are small, and it turns a program away by never answering."""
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

    @property
    def is_retirement(self) -> bool:
        """A notice in place of data. Data have many lines."""
        may_be_data = (
            self.status in (200, 304)
            and not self.is_web_page
            and (self.head.count(b"\n") > 5 or len(self.head) == _HEAD_BYTES)
        )
        return not may_be_data and bool(_RETIRED.search(self.gist()))

    def gist(self) -> str:
        """What an error page or object says, in one line."""
        text = scrub(self.head.decode("utf-8", "replace"))
        fields = r'(?:"label"|message"?|APIErrorDescription"?)[=:]\s*"(.*?)"'
        said = re.search(rf"<title>(.*?)</title>|{fields}", text, re.I | re.S)
        words = re.sub(r"<(script|style)\b.*?(</\1>|$)|<[^>]*(>|$)", " ", text, flags=re.I | re.S)
        text = (said[1] or said[2] or "") if said else words
        if self.is_web_page and (notice := _RETIRED.search(words)):  # the title of such a page says little
            text = words[notice.start() :]
        return "".join(filter(str.isprintable, " ".join(text.split())))[:240].rstrip(".")


Inspector = Callable[[Reply], None]


def may_contact(url: str) -> bool:
    return not os.environ.get(LOOPBACK_ONLY) or urlsplit(url).hostname in ("127.0.0.1", "::1", "localhost")


class Throttle:
    """One pace for each agency, shared by every job. The file holds the next request's earliest time."""

    def __init__(self, path: Path, pause: float, longest_wait: float) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self.path, self.pause, self.longest_wait = path, pause, longest_wait
        self.lock = FileLock(path.with_suffix(".lock"))

    def wait_turn(self) -> None:
        while True:
            with self.lock:
                wait = self._next_start() - time.time()
                if wait <= 0:
                    self.path.write_text(repr(time.time() + self.pause))
                    return
            if wait > max(self.longest_wait, self.pause):
                raise faults.Outage(
                    f"the service has asked for no requests in the next {wait:.0f} s",
                    "Try again after that, or raise 'live.longest_wait'",
                )
            time.sleep(wait)

    def hold(self, seconds: float) -> None:
        """Keep every job away for a while."""
        with self.lock:
            self.path.write_text(repr(max(self._next_start(), time.time() + seconds)))

    def _next_start(self) -> float:
        try:
            return float(self.path.read_text())
        except (OSError, ValueError):
            return 0.0


class Client:
    """Talks to one agency. `pace_folder` is shared by all jobs."""

    def __init__(self, agency: Agency, settings: LiveSettings, pace_folder: Path) -> None:
        self.name, self.settings = agency.name, settings
        pause = vars(settings.pauses)[agency.key]
        self.throttle = Throttle(pace_folder / agency.key, pause, settings.longest_wait)
        self.session = requests.Session()
        self.session.trust_env = not os.environ.get(LOOPBACK_ONLY)  # a proxy is another machine
        if agent := settings.agent_for(agency):
            self.session.headers["User-Agent"] = agent
        self.stalls_on_purpose = agency.key == "fred" and not api_key(FRED_KEY)
        is_default = settings.timeout == LiveSettings().timeout
        self.timeout = _KEYLESS_FRED_TIMEOUT if self.stalls_on_purpose and is_default else settings.timeout
        self.requests, self.retries_allowed = 0, True
        self.given_up: Fault | None = None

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
            raise faults.Outage(
                f"{LOOPBACK_ONLY} is set, so {urlsplit(url).hostname} was not asked", "Unset it"
            )
        if self.given_up:
            raise self.given_up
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
        step = settings.backoff * 2**attempt * (_CROWDED if fault.crowded else 1)
        wait = max(min(step, settings.longest_wait), fault.wait or 0)
        is_silent = isinstance(fault, faults.Silence)
        retries = settings.retries if self.retries_allowed else 0
        if fault.retries is not None:
            retries = min(retries, fault.retries)
        if is_silent and self.stalls_on_purpose:  # so that a file costs under a minute
            retries = min(retries, max(int(2 * _KEYLESS_FRED_TIMEOUT / self.timeout) - 1, 0))
        if attempt >= retries:
            self.throttle.hold(fault.wait or 0)
            problem = f"{fault.problem} ({attempt + 1} attempt{'s' if attempt else ''})"
            kind = faults.Stall if is_silent else faults.LockOut if fault.crowded else faults.Outage
            raise kind(problem, fault.own_remedy) from None
        if fault.crowded or fault.wait is not None:
            self.throttle.hold(wait)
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
                self.requests += 1
                with self.session.get(
                    url,
                    params=params,
                    headers=headers,
                    timeout=self.timeout,
                    stream=True,
                    allow_redirects=False,
                ) as response:
                    if response.status_code not in _REDIRECTS:
                        return self._receive(response, body)
                    url, params = _redirected(response), None
        except requests.exceptions.SSLError:
            raise faults.Outage(
                "the secure connection could not be verified",
                "Behind a proxy, name its certificate in REQUESTS_CA_BUNDLE",
            ) from None
        except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
            raise Passing("the reply was cut short") from None
        except requests.RequestException as error:
            if any(isinstance(one, requests.Timeout | ReadTimeoutError) for one in (error, *error.args)):
                raise faults.Silence(f"no answer in {self.timeout:g} s") from None
            raise Passing(f"the connection to {urlsplit(url).hostname} failed or was reset") from None
        raise Passing("it redirects in a circle")

    def _receive(self, response: requests.Response, body: BinaryIO) -> Reply:
        limit, length = self.settings.max_megabytes * 1e6, response.headers.get("Content-Length", "")
        expected = int(length) if length.isdigit() else 0
        of_total = (
            f" of {expected / 1e6:.1f}" if expected and "Content-Encoding" not in response.headers else ""
        )
        progress, subject = Progress(say), f"{self.name} {urlsplit(response.url).path.rpartition('/')[2]}"
        body.seek(0)
        body.truncate()
        for chunk in response.iter_content(1 << 16):
            body.write(chunk)
            if max(body.tell(), expected) > limit:
                raise Fault(
                    f"the reply is above the limit of {self.settings.max_megabytes:g} MB",
                    "If that is right, raise 'live.max_megabytes'",
                )
            progress.report(f"{subject}: {body.tell() / 1e6:.1f}{of_total} MB")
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
    if reply.status == 410 or (reply.status < 500 and reply.is_retirement):
        raise faults.Retired(problem)
    if reply.status in (400, 404):
        raise (faults.Gone if reply.status == 404 else faults.NotFound)(problem)
    if reply.status not in (200, 204, 304):
        raise faults.Refused(problem)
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
