"""The ways a download fails. Each carries a remedy; the caller adds the provider and the series."""

from fiscalflow.errors import DataError

TRY_LATER = "Try again later"
CORRECT_CODE = "Correct its code in config/catalogue/, or supply the series under 'files'"


class Fault(DataError):
    usual_remedy = TRY_LATER

    def __init__(self, problem: str, own_remedy: str = "") -> None:
        self.problem, self.own_remedy, self.remedy = problem, own_remedy, own_remedy or self.usual_remedy
        super().__init__(f"{problem}. {self.remedy}.")


class BadContent(Fault):
    """The file arrived and is wrong, so a browser would get nothing better."""


class Lacking(BadContent):
    """A series has no values for these areas. Those of its other areas are sound."""

    def __init__(self, problem: str, remedy: str, areas: list[str]) -> None:
        super().__init__(problem, remedy)
        self.areas = areas


class NotFound(Fault):
    """The service works, but does not have what was asked for."""

    usual_remedy = CORRECT_CODE


class Gone(NotFound):
    """Nothing is at this address. Many in a row mean that the service has moved."""


class Retired(Gone):
    usual_remedy = (
        "The service has moved or closed. Give its new address in 'live.urls', or upgrade fiscalflow"
    )


class Refused(Fault):
    """The host turns the request away. Many in a row mean that it blocks this program."""

    usual_remedy = (
        "Try from another network or with another 'live.user_agent', or supply the series under 'files'"
    )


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
        remedy: str = "",
        retries: int | None = None,
    ) -> None:
        super().__init__(problem, remedy)
        self.wait, self.crowded, self.retries = wait, crowded, retries


class Silence(Passing):
    """No answer within the timeout."""
