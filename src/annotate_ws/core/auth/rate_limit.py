"""The rate limit, counted in each process so that it costs no round trip."""

import math
import time
from collections.abc import Callable, Hashable

from annotate_ws.kit.errors import RateLimited

_MINUTE = 60


class RateLimit:
    """A token bucket for each caller, which holds one minute's calls and refills evenly."""

    def __init__(self, per_minute: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_minute = per_minute
        self._clock = clock
        self._full_again_at: dict[Hashable, float] = {}

    def spend(self, caller: Hashable) -> None:
        if not self._per_minute:
            return
        now = self._clock()
        debt = max(self._full_again_at.get(caller, now) - now, 0) + _MINUTE / self._per_minute
        if debt > _MINUTE:
            cause = f"too many calls: the limit is {self._per_minute} a minute"
            raise RateLimited(cause, retry_after=math.ceil(debt - _MINUTE))
        self._full_again_at[caller] = now + debt

    def forget_idle(self) -> None:
        now = self._clock()
        self._full_again_at = {who: at for who, at in self._full_again_at.items() if at > now}
