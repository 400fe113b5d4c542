"""The errors that a caller can get, each with a stable code and a one-line message.

A message never quotes the input.
"""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple


class FieldFault(NamedTuple):
    field: str
    message: str


class Refusal(Exception):
    status: ClassVar[int]
    code: str

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        if code:
            self.code = code


class Malformed(Refusal):
    status = 400
    code = "malformed_request"


class Unauthenticated(Refusal):
    status = 401
    code = "unauthenticated"


class Forbidden(Refusal):
    status = 403
    code = "forbidden"


class NotFound(Refusal):
    status = 404

    def __init__(self, kind: str) -> None:
        super().__init__(f"{kind.replace('_', ' ')} not found", f"{kind}_not_found")


class Conflict(Refusal):
    status = 409
    code = "conflict"


class VersionMismatch(Refusal):
    status = 412
    code = "version_mismatch"


class TooLarge(Refusal):
    status = 413
    code = "too_large"


class UnsupportedMedia(Refusal):
    status = 415
    code = "unsupported_media_type"


class Invalid(Refusal):
    status = 422
    code = "invalid_input"

    def __init__(
        self, message: str, code: str | None = None, faults: Sequence[FieldFault] = ()
    ) -> None:
        super().__init__(message, code)
        self.faults = faults


class RetryLater(Refusal):
    def __init__(self, message: str, retry_after: int = 1) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class RateLimited(RetryLater):
    status = 429
    code = "rate_limited"


class Unavailable(RetryLater):
    status = 503
    code = "unavailable"


class StartupError(Exception):
    """A problem with the installation or a command. Its message is written for the operator."""
