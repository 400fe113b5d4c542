"""The exception that ends a check, and the assertions that raise it."""

import time
from collections.abc import Callable

TIMEOUT_SECONDS = 300


class CheckFailed(Exception):
    """A check has failed in a way that keeps it from continuing."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise CheckFailed(failure)


def require_equal(found: object, expected: object, what: str) -> None:
    require(found == expected, f"{what}: expected {expected!r:.300}, found {found!r:.300}")


def wait_until(condition: Callable[[], object], failure: str) -> None:
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not condition():
        require(time.monotonic() < deadline, failure)
        time.sleep(0.05)
