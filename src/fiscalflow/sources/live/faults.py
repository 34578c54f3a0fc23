"""The ways a download fails. Each carries a remedy; the caller adds the provider and the series."""

from fiscalflow.errors import DataError

TRY_LATER = "Try again later"
CORRECT_CODE = "Correct its code in config/catalogue/, or supply the series under 'files'"


class Fault(DataError):
    def __init__(self, problem: str, remedy: str = TRY_LATER) -> None:
        super().__init__(f"{problem}. {remedy}.")
        self.problem, self.remedy = problem, remedy


class NotFound(Fault):
    """The service works, but does not have what was asked for."""

    def __init__(self, problem: str, remedy: str = CORRECT_CODE) -> None:
        super().__init__(problem, remedy)


class Outage(Fault):
    """The service as a whole fails, so other requests to it would too."""


class Passing(Fault):
    """Worth another attempt. `wait` is what the service asked for; `crowded` holds back every job."""

    def __init__(self, problem: str, wait: float | None = None, crowded: bool = False) -> None:
        super().__init__(problem)
        self.wait, self.crowded = wait, crowded
