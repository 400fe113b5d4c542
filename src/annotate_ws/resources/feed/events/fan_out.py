"""Serving all the waiting streams of a process together, from one snapshot.

A round only spares work. A reader about whom anything has changed is sent to look for themselves,
by the ordinary read path, which is also the only one that ends a stream.
"""

from collections import defaultdict
from collections.abc import Hashable

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.repository import bulk
from annotate_ws.core.access.scope import Read
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.core.auth import bulk_recheck
from annotate_ws.core.context import Runtime
from annotate_ws.core.subscriptions import SerialisedEvent, StreamUpdate, Subscriber
from annotate_ws.kit.errors import Conflict
from annotate_ws.resources.feed.events import audiences, repository
from annotate_ws.resources.feed.events.cursors import position_of
from annotate_ws.resources.feed.events.event_filter import visible_events
from annotate_ws.resources.feed.events.schemas import Event
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.engine import READ_ONLY

# How soon another process's write is noticed. LISTEN would not pass through a pooler.
_POLL_SECONDS = 0.08
# With a poll and the check itself, this stays within the two seconds that are promised.
_CHECK_SECONDS = 1.5
# A reader who is further behind pages through the feed.
_MOST_EVENTS = 500

# Each waiter, with their access as it is now.
_Readers = dict[Subscriber, Access]


async def serve_streams(runtime: Runtime) -> None:
    subscriptions = runtime.subscriptions
    await subscriptions.until_written(at_most=_POLL_SECONDS)
    if subscriptions.closed or subscriptions.is_time_to_check(every=_CHECK_SECONDS):
        subscribers = subscriptions.subscribers(subscriptions.watched())
    else:
        subscribers = await _behind(runtime)
    try:
        if subscribers and not subscriptions.closed:
            async with runtime.database.transaction(READ_ONLY) as db:
                await _serve(db, await _as_before(runtime, db, subscribers))
    finally:
        for subscriber in subscribers:
            subscriber.tell(None)


def serialised(event: Event) -> SerialisedEvent:
    return SerialisedEvent(event.revision, event.occurred_at, event.cursor, event.model_dump_json())


async def _behind(runtime: Runtime) -> list[Subscriber]:
    if not (workspace_ids := runtime.subscriptions.watched()):
        return []
    async with runtime.database.connection() as db:
        revisions = await repository.revisions(db, workspace_ids)
    behind: dict[Hashable, _Readers] = defaultdict(dict)
    for subscriber in runtime.subscriptions.subscribers(workspace_ids):
        snapshot = subscriber.access.snapshot
        if snapshot.revision != revisions.get(snapshot.workspace_id):
            behind[snapshot.workspace_id][subscriber] = subscriber.access
    return [subscriber for together in _with_company(behind) for subscriber in together]


async def _as_before(runtime: Runtime, db: Connection, subscribers: list[Subscriber]) -> _Readers:
    """Those whose credential and standing have not changed. The others are sent off at once."""
    records = await bulk_recheck.load(
        runtime, db, [subscriber.access.caller for subscriber in subscribers]
    )
    access_snapshots = await _snapshots(db, subscribers)
    readers: _Readers = {}
    for subscriber in subscribers:
        before, now = subscriber.access, access_snapshots.get(subscriber)
        if not (now and records.confirm(before.caller, subscriber.provider_keys)):
            subscriber.tell(None)
        elif now is before.snapshot:
            subscriber.tell(StreamUpdate(before))
        elif _has_only_moved_on(before.snapshot, now):
            readers[subscriber] = Access(before.caller, now)
        else:
            subscriber.tell(None)
    return readers


async def _snapshots(
    db: Connection, subscribers: list[Subscriber]
) -> dict[Subscriber, AccessSnapshot | None]:
    """One look-up answers for all who wait at the same moment, unless it shows a change."""
    together: dict[Hashable, list[Subscriber]] = defaultdict(list)
    for subscriber in subscribers:
        together[subscriber.access.snapshot.workspace_state].append(subscriber)
    found = await bulk.snapshots_of(db, {_place(group[0]) for group in together.values()})
    access_snapshots: dict[Subscriber, AccessSnapshot | None] = {}
    for workspace_state, group in together.items():
        if (now := found.get(_place(group[0]))) and now.workspace_state == workspace_state:
            access_snapshots |= {subscriber: subscriber.access.snapshot for subscriber in group}
    others = [subscriber for subscriber in subscribers if subscriber not in access_snapshots]
    if unknown := set(map(_place, others)) - found.keys():
        found |= await bulk.snapshots_of(db, unknown)
    return access_snapshots | {subscriber: found.get(_place(subscriber)) for subscriber in others}


def _place(subscriber: Subscriber) -> tuple[int, int]:
    return subscriber.access.snapshot.workspace_id, subscriber.access.caller.actor.id


def _has_only_moved_on(before: AccessSnapshot, now: AccessSnapshot) -> bool:
    moved_on = before._replace(
        revision=now.revision, revised_at=now.revised_at, read_at=now.read_at
    )
    return now == moved_on and 0 < now.revision - before.revision <= _MOST_EVENTS


async def _serve(db: Connection, readers: _Readers) -> None:
    from_one_place: dict[Hashable, _Readers] = defaultdict(dict)
    for subscriber, access in readers.items():
        was = subscriber.access.snapshot
        from_one_place[was.workspace_id, was.revision, was.revised_at][subscriber] = access
    for together in _with_company(from_one_place):
        after = next(iter(together)).access.snapshot.revision
        likenesses = await audiences.audience_keys(db, list(together.values()), after)
        alike: dict[Hashable, _Readers] = defaultdict(dict)
        for (subscriber, access), likeness in zip(together.items(), likenesses, strict=True):
            alike[likeness][subscriber] = access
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
        place = await position_of(read, first.cursor)
    except Conflict:  # Their view has changed, which each then finds out.
        return
    events = [
        serialised(e)
        for e in await visible_events(read, place, access.snapshot.revision - place.revision)
    ]
    for subscriber, own_access in audience.items():
        subscriber.tell(StreamUpdate(own_access, events))
