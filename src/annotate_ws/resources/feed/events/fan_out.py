"""Serving all the waiting streams of a process together, from one snapshot.

A round only spares work. A reader about whom anything has changed is sent to look for themselves,
by the ordinary read path, which is also the only one that ends a stream.
"""

from collections import defaultdict
from collections.abc import Hashable

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.repository import bulk
from annotate_ws.core.access.scope import Read
from annotate_ws.core.access.snapshot import Standing
from annotate_ws.core.auth import bulk_recheck
from annotate_ws.core.context import Runtime
from annotate_ws.core.subscriptions import News, Waiter, Worded
from annotate_ws.kit.errors import Conflict
from annotate_ws.resources.feed.events import audiences, repository
from annotate_ws.resources.feed.events.cursors import place_of
from annotate_ws.resources.feed.events.event_filter import told
from annotate_ws.resources.feed.events.schemas import Event
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.engine import SNAPSHOT

# How soon another process's write is noticed. LISTEN would not pass through a pooler.
_POLL_SECONDS = 0.08
# With a poll and the check itself, this stays within the two seconds that are promised.
_CHECK_SECONDS = 1.5
# A reader who is further behind pages through the feed.
_MOST_EVENTS = 500

# Each waiter, with their access as it is now.
_Readers = dict[Waiter, Access]


async def serve_streams(runtime: Runtime) -> None:
    watch = runtime.watch
    await watch.until_written(at_most=_POLL_SECONDS)
    if watch.closed or watch.is_time_to_check(every=_CHECK_SECONDS):
        waiters = watch.waiters(watch.watched())
    else:
        waiters = await _behind(runtime)
    try:
        if waiters and not watch.closed:
            async with runtime.database.transaction(SNAPSHOT) as db:
                await _serve(db, await _as_before(runtime, db, waiters))
    finally:
        for waiter in waiters:
            waiter.tell(None)


def worded(event: Event) -> Worded:
    return Worded(event.revision, event.occurred_at, event.cursor, event.model_dump_json())


async def _behind(runtime: Runtime) -> list[Waiter]:
    if not (workspace_ids := runtime.watch.watched()):
        return []
    async with runtime.database.connection() as db:
        revisions = await repository.revisions(db, workspace_ids)
    behind: dict[Hashable, _Readers] = defaultdict(dict)
    for waiter in runtime.watch.waiters(workspace_ids):
        standing = waiter.access.standing
        if standing.revision != revisions.get(standing.workspace_id):
            behind[standing.workspace_id][waiter] = waiter.access
    return [waiter for together in _with_company(behind) for waiter in together]


async def _as_before(runtime: Runtime, db: Connection, waiters: list[Waiter]) -> _Readers:
    """Those whose credential and standing have not changed. The others are sent off at once."""
    records = await bulk_recheck.records_of(
        runtime, db, [waiter.access.caller for waiter in waiters]
    )
    standings = await _standings(db, waiters)
    readers: _Readers = {}
    for waiter in waiters:
        before, now = waiter.access, standings.get(waiter)
        if not (now and records.bear_out(before.caller, waiter.provider_keys)):
            waiter.tell(None)
        elif now is before.standing:
            waiter.tell(News(before))
        elif _has_only_moved_on(before.standing, now):
            readers[waiter] = Access(before.caller, now)
        else:
            waiter.tell(None)
    return readers


async def _standings(db: Connection, waiters: list[Waiter]) -> dict[Waiter, Standing | None]:
    """One look-up answers for all who wait at the same moment, unless it shows a change."""
    together: dict[Hashable, list[Waiter]] = defaultdict(list)
    for waiter in waiters:
        together[waiter.access.standing.common_part].append(waiter)
    found = await bulk.standings(db, {_place(group[0]) for group in together.values()})
    standings: dict[Waiter, Standing | None] = {}
    for common_part, group in together.items():
        if (now := found.get(_place(group[0]))) and now.common_part == common_part:
            standings |= {waiter: waiter.access.standing for waiter in group}
    others = [waiter for waiter in waiters if waiter not in standings]
    if unknown := set(map(_place, others)) - found.keys():
        found |= await bulk.standings(db, unknown)
    return standings | {waiter: found.get(_place(waiter)) for waiter in others}


def _place(waiter: Waiter) -> tuple[int, int]:
    return waiter.access.standing.workspace_id, waiter.access.caller.actor.id


def _has_only_moved_on(before: Standing, now: Standing) -> bool:
    moved_on = before._replace(
        revision=now.revision, revised_at=now.revised_at, read_at=now.read_at
    )
    return now == moved_on and 0 < now.revision - before.revision <= _MOST_EVENTS


async def _serve(db: Connection, readers: _Readers) -> None:
    from_one_place: dict[Hashable, _Readers] = defaultdict(dict)
    for waiter, access in readers.items():
        was = waiter.access.standing
        from_one_place[was.workspace_id, was.revision, was.revised_at][waiter] = access
    for together in _with_company(from_one_place):
        after = next(iter(together)).access.standing.revision
        likenesses = await audiences.likenesses(db, list(together.values()), after)
        alike: dict[Hashable, _Readers] = defaultdict(dict)
        for (waiter, access), likeness in zip(together.items(), likenesses, strict=True):
            alike[likeness][waiter] = access
        for audience in _with_company(alike):
            await _tell(db, audience)


def _with_company(groups: dict[Hashable, _Readers]) -> list[_Readers]:
    """A reader with no company is sent off, to read beside the round and not hold it up."""
    for group in groups.values():
        if len(group) == 1:
            next(iter(group)).tell(None)
    return sorted((group for group in groups.values() if len(group) > 1), key=len, reverse=True)


async def _tell(db: Connection, audience: _Readers) -> None:
    first, access = next(iter(audience.items()))
    read = Read(db, access)
    try:
        place = await place_of(read, first.cursor)
    except Conflict:  # Their view has changed, which each then finds out.
        return
    events = [worded(e) for e in await told(read, place, access.standing.revision - place.revision)]
    for waiter, own_access in audience.items():
        waiter.tell(News(own_access, events))
