"""Background jobs. Every worker runs all of them, and they coordinate through the database."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager

import structlog

from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Runtime
from annotate_ws.core.files import service as files
from annotate_ws.core.idempotency import service as idempotency
from annotate_ws.core.mail import service as mail
from annotate_ws.kit.errors import Unavailable
from annotate_ws.kit.stopping import stop
from annotate_ws.resources.feed.events import fan_out, retention
from annotate_ws.resources.feed.webhooks import delivery as webhooks
from annotate_ws.resources.library.trash import purging

log = structlog.get_logger()

# A job returns True if more work is waiting, and is then run again with no pause.
Job = Callable[[Runtime], Awaitable[bool | None]]

_SECONDS_BETWEEN: dict[Job, float] = {
    files.remove_overdue: 2,
    mail.deliver_next: 0.5,
    auth.forget_expired: 60,
    idempotency.forget_expired: 60,
    purging.purge_due: 5,
    retention.prune_feeds: 60,
    # This job itself waits for a write. The pause leaves time for requests in a busy workspace.
    fan_out.serve_streams: 0.02,
    webhooks.deliver_due: webhooks.POLL_SECONDS,
}


@asynccontextmanager
async def running(runtime: Runtime) -> AsyncIterator[None]:
    tasks = [
        asyncio.create_task(_repeat(job, seconds, runtime))
        for job, seconds in _SECONDS_BETWEEN.items()
    ]
    try:
        yield
    finally:
        await stop(tasks)


async def _repeat(job: Job, seconds: float, runtime: Runtime) -> None:
    while True:
        await asyncio.sleep(seconds)
        try:
            while await job(runtime):
                pass
        except Unavailable as outage:
            log.warning("chore postponed", chore=job.__name__, cause=outage.message)
        except Exception:
            log.exception("chore failed", chore=job.__name__)
