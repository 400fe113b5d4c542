"""Serving all the waiting streams of a process together, from one database snapshot.

This is only an optimisation. If anything about a subscriber has changed, it is released: it gets
None, and reads the feed itself by the ordinary read path. Only that path can end a stream.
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

# How soon another process's write is noticed. LISTEN would not work through a transaction pooler.
_POLL_SECONDS = 0.08
# How often every stream's credential and rights are checked. With a poll and the check itself
# added, a stream still ends within the promised two seconds of losing access.
_CHECK_SECONDS = 1.5
# A subscriber that is further behind than this is released, to page through the feed.
_MAX_EVENTS = 500

# Each subscriber, with its current access. `Subscriber.access` is that from when it began to wait.
_Readers = dict[Subscriber, Access]


async def serve_streams(runtime: Runtime) -> None:
    """Wait for a write or the next poll, then serve the streams that are behind or due a check."""
    subscriptions = runtime.subscriptions
    await subscriptions.until_written(at_most=_POLL_SECONDS)
    if subscriptions.closed or subscriptions.is_time_to_check(every=_CHECK_SECONDS):
        subscribers = subscriptions.subscribers(subscriptions.workspace_ids())
    else:
        subscribers = await _subscribers_behind(runtime)
    try:
        if subscribers and not subscriptions.closed:
            async with runtime.database.transaction(READ_ONLY) as db:
                await _serve(db, await _recheck(runtime, db, subscribers))
    finally:
        for subscriber in subscribers:
            subscriber.wake(None)


def serialised(event: Event) -> SerialisedEvent:
    return SerialisedEvent(event.revision, event.occurred_at, event.cursor, event.model_dump_json())


async def _subscribers_behind(runtime: Runtime) -> list[Subscriber]:
    """Returns the subscribers whose workspace has changed, releasing any that is alone in it."""
    if not (workspace_ids := runtime.subscriptions.workspace_ids()):
        return []
    async with runtime.database.connection() as db:
        revisions = await repository.revisions(db, workspace_ids)
    behind: dict[Hashable, _Readers] = defaultdict(dict)
    for subscriber in runtime.subscriptions.subscribers(workspace_ids):
        snapshot = subscriber.access.snapshot
        if snapshot.revision != revisions.get(snapshot.workspace_id):
            behind[snapshot.workspace_id][subscriber] = subscriber.access
    return [subscriber for group in _release_singles(behind) for subscriber in group]


async def _recheck(runtime: Runtime, db: Connection, subscribers: list[Subscriber]) -> _Readers:
    """Returns the subscribers for whom only the revision has changed, with their current access.

    The others are answered at once: with an empty update if nothing has changed, or else by being
    released.
    """
    records = await bulk_recheck.load(
        runtime, db, [subscriber.access.caller for subscriber in subscribers]
    )
    access_snapshots = await _snapshots(db, subscribers)
    readers: _Readers = {}
    for subscriber in subscribers:
        before, now = subscriber.access, access_snapshots.get(subscriber)
        if not (now and records.confirm(before.caller, subscriber.provider_keys)):
            subscriber.wake(None)
        elif now is before.snapshot:
            subscriber.wake(StreamUpdate(before))
        elif _only_revision_advanced(before.snapshot, now):
            readers[subscriber] = Access(before.caller, now)
        else:
            subscriber.wake(None)
    return readers


async def _snapshots(
    db: Connection, subscribers: list[Subscriber]
) -> dict[Subscriber, AccessSnapshot | None]:
    """Returns each subscriber's current access snapshot: the same object, if nothing has changed.

    One look-up covers all who wait at the same workspace state. Only if that state has changed is
    each of them looked up.
    """
    by_state: dict[Hashable, list[Subscriber]] = defaultdict(list)
    for subscriber in subscribers:
        by_state[subscriber.access.snapshot.workspace_state].append(subscriber)
    found = await bulk.snapshots_of(db, {_snapshot_key(group[0]) for group in by_state.values()})
    access_snapshots: dict[Subscriber, AccessSnapshot | None] = {}
    for workspace_state, group in by_state.items():
        if (now := found.get(_snapshot_key(group[0]))) and now.workspace_state == workspace_state:
            access_snapshots |= {subscriber: subscriber.access.snapshot for subscriber in group}
    others = [subscriber for subscriber in subscribers if subscriber not in access_snapshots]
    if unknown := set(map(_snapshot_key, others)) - found.keys():
        found |= await bulk.snapshots_of(db, unknown)
    return access_snapshots | {
        subscriber: found.get(_snapshot_key(subscriber)) for subscriber in others
    }


def _snapshot_key(subscriber: Subscriber) -> tuple[int, int]:
    """Returns (workspace id, account id)."""
    return subscriber.access.snapshot.workspace_id, subscriber.access.caller.actor.id


def _only_revision_advanced(before: AccessSnapshot, now: AccessSnapshot) -> bool:
    advanced = before._replace(
        revision=now.revision, revised_at=now.revised_at, read_at=now.read_at
    )
    return now == advanced and 0 < now.revision - before.revision <= _MAX_EVENTS


async def _serve(db: Connection, readers: _Readers) -> None:
    """Group the readers by feed position and then by audience, and read once for each group."""
    by_position: dict[Hashable, _Readers] = defaultdict(dict)
    for subscriber, access in readers.items():
        was = subscriber.access.snapshot
        by_position[was.workspace_id, was.revision, was.revised_at][subscriber] = access
    for group in _release_singles(by_position):
        after = next(iter(group)).access.snapshot.revision
        keys = await audiences.audience_keys(db, list(group.values()), after)
        by_key: dict[Hashable, _Readers] = defaultdict(dict)
        for (subscriber, access), key in zip(group.items(), keys, strict=True):
            by_key[key][subscriber] = access
        for audience in _release_singles(by_key):
            await _deliver(db, audience)


def _release_singles(groups: dict[Hashable, _Readers]) -> list[_Readers]:
    """Release each subscriber that is alone in its group. Returns the other groups, largest first.

    A stream that shares its read with no other runs its own query, so it cannot delay the batch.
    """
    for group in groups.values():
        if len(group) == 1:
            next(iter(group)).wake(None)
    return sorted((group for group in groups.values() if len(group) > 1), key=len, reverse=True)


async def _deliver(db: Connection, audience: _Readers) -> None:
    """Read the new events as one subscriber of the audience, and send them to all of it."""
    first, access = next(iter(audience.items()))
    read = Read(db, access)
    try:
        position = await position_of(read, first.cursor)
    except Conflict:  # Their view has changed. `serve_streams` releases whoever is unanswered.
        return
    events = [
        serialised(e)
        for e in await visible_events(read, position, access.snapshot.revision - position.revision)
    ]
    for subscriber, own_access in audience.items():
        subscriber.wake(StreamUpdate(own_access, events))
