"""The ways in which a download fails."""

from forecheck.core.errors import ForecheckError


class Absent(Exception):
    """The publisher has no such data. If `final`, asking again cannot change that."""

    def __init__(self, message: str, *, final: bool = False) -> None:
        super().__init__(message)
        self.final = final


class Transient(Exception):
    """A fault that another try may cure. The service asked for `wait` seconds of peace.

    An `outage` is a fault of the whole service, not of the one thing that was asked for.
    """

    def __init__(self, cause: str, *, wait: float = 0.0, outage: bool = False) -> None:
        super().__init__(cause)
        self.wait, self.outage = wait, outage or wait > 0


class Silence(Transient):
    """The dearest fault, so it gets fewer tries."""

    def __init__(self, seconds: float) -> None:
        super().__init__(f"no answer within {seconds:g} seconds", outage=True)


class Refusal(Transient):
    """The server will not serve us. That may pass, but not within seconds."""

    def __init__(self, status: int) -> None:
        super().__init__(f"the server refused (status {status})")


class Unavailable(ForecheckError):
    """The download has failed for this run. After an `outage` the service is not asked again."""

    def __init__(self, message: str, *, outage: bool = False) -> None:
        super().__init__(message)
        self.outage = outage
