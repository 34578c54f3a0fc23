"""The ways a download fails. Each carries a remedy; the caller adds the provider and the series."""

from fiscalflow.errors import DataError

TRY_LATER = "Try again later"
CORRECT_CODE = "Correct its code in config/catalogue/, or supply the series under 'files'"


class Fault(DataError):
    def __init__(self, problem: str, remedy: str = TRY_LATER) -> None:
        super().__init__(f"{problem}. {remedy}.")
        self.problem, self.remedy = problem, remedy


class BadContent(Fault):
    """The file arrived and is wrong, so a browser would get nothing better."""


class Lacking(BadContent):
    """A series has no values for these areas. Those of its other areas are sound."""

    def __init__(self, problem: str, remedy: str, areas: list[str]) -> None:
        super().__init__(problem, remedy)
        self.areas = areas


class NotFound(Fault):
    """The service works, but does not have what was asked for."""

    def __init__(self, problem: str, remedy: str = CORRECT_CODE) -> None:
        super().__init__(problem, remedy)


class Gone(NotFound):
    """Nothing is at this address. Many in a row mean that the service has moved."""


class Refused(Fault):
    """The host turns the request away. Many in a row mean that it blocks this program."""


class Outage(Fault):
    """The service as a whole fails, so other requests to it would too."""


class Stall(Outage):
    """An outage that costs a whole timeout with each request."""


class LockOut(Outage):
    """The service still says 'too many requests' after every wait."""


class Passing(Fault):
    """Worth another attempt, up to `retries` if given.

    `wait` is what the service asked for; `crowded` holds back every job.
    """

    def __init__(
        self,
        problem: str,
        wait: float | None = None,
        crowded: bool = False,
        remedy: str = TRY_LATER,
        retries: int | None = None,
    ) -> None:
        super().__init__(problem, remedy)
        self.wait, self.crowded, self.retries = wait, crowded, retries


class Silence(Passing):
    """No answer within the timeout."""
