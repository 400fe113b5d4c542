"""The read path and the write path: how a service gets at a workspace's data.

    async with writing(ctx, workspace_id, Action.MANAGE_ROLES) as write:
        ...  # Change rows through `write.db`, and describe each change with `write.record`.

`reading` checks the caller's permission and runs the block's queries, all against one state of the
database. `writing` locks the workspace's row, checks permission under that lock, runs the block,
raises the workspace's revision by one for each recorded event, appends the events, and commits. So
the writes to a workspace run one at a time, and its events have one order with no gaps.

Optimistic attempts and the response cache rely on one rule: whatever changes a workspace's rights
or served rows raises its revision. The only exception is the expiry of a share.

To avoid deadlocks, code that needs several locks takes workspaces in order of id (which puts a
master before its mirrors), and accounts after them.
"""

from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Coroutine, Hashable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar, TypeVarTuple

from pydantic import BaseModel

from annotate_ws.core.access.optimistic import NeedsTransaction, OptimisticAttempt, RevisionConflict
from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.core.access.repository import snapshots, writes
from annotate_ws.core.access.repository.snapshots import ContentKind
from annotate_ws.core.access.repository.writes import Author, Counter
from annotate_ws.core.access.response_cache import CachedResponse
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.core.access.view import AncestorPath, View
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict, Forbidden, NotFound, Refusal
from annotate_ws.storage.db.connection import Connection

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")
Parameters = ParamSpec("Parameters")
Operation = Callable[Concatenate[Context, Parameters], Coroutine[Any, Any, Result]]

# The second attempt starts from a new snapshot, so it seldom meets a revision conflict too.
_OPTIMISTIC_ATTEMPTS = 2

# The action for calls about content, which guests may make too. Any other action needs a member.
ENTER = Action.ENTER


@dataclass(slots=True)
class Read:
    """What `reading` yields: a connection, and the caller's rights in the workspace."""

    db: Connection
    access: Access
    _view: View | None = field(default=None, init=False)

    @property
    def view(self) -> View:
        if self._view is None:
            self._view = View(self.db, self.access, always_load_paths=isinstance(self, Write))
        return self._view

    @property
    def workspace_id(self) -> int:
        return self.access.snapshot.workspace_id


@dataclass(slots=True)
class Write(Read):
    """What `writing` yields. It also collects the events that the write will append."""

    events: list[dict[str, Any]] = field(default_factory=list)
    # How many earlier events `publish` has already appended and removed from `events`.
    published: int = 0

    @property
    def revision(self) -> int:
        """The workspace's revision, counting the events that this write has recorded so far."""
        return self.access.snapshot.revision + self.published + len(self.events)

    async def enable_item_permissions(self) -> None:
        """Mark the workspace as having item permissions, before adding a share or a restriction.

        The first time, this replaces `view` with an empty one, so items must be loaded again.
        """
        if not (snapshot := self.access.snapshot).has_item_permissions:
            await writes.enable_item_permissions(self.db, self.workspace_id, self.revision)
            self.access = Access(
                self.access.caller, snapshot._replace(item_permissions_since=self.revision)
            )
            self._view = None

    def renewed_view(self) -> View:
        """Replace `view` with an empty one, after a change that outdates its ancestor paths."""
        self._view = None
        return self.view

    def assume_unarchived(self) -> None:
        """Check the rest of this write as if the workspace were no longer archived."""
        self.access = Access(self.access.caller, self.access.snapshot._replace(archived=False))

    async def next_id(self, counter: Counter) -> int:
        """Allocate the next id of this kind. Each workspace numbers its own."""
        return await writes.next_id(self.db, self.workspace_id, counter)

    def record(
        self,
        event_type: str,
        resource_id: int | str,
        resource: BaseModel | dict[str, Any] | None = None,
        *,
        exact_type: str | None = None,
        owner_id: int | None = None,
        parent_owner_id: int | None = None,
        reader_ids: list[int] | None = None,
        ancestor_path: AncestorPath = (),
        former_path: AncestorPath = (),
        inner_owner_ids: list[int] | None = None,
    ) -> None:
        """Add an event, to be appended when the write is published.

        An event with an `owner_id` is about content, and so appears in mirrors' feeds too.
        `EventTable` in `storage/db/tables/records.py` explains the keyword arguments.
        """
        self.events.append(
            {
                "type": event_type,
                "exact_type": exact_type,
                "resource_id": str(resource_id),
                "resource": resource.model_dump(mode="json")
                if isinstance(resource, BaseModel)
                else resource,
                "source_id": None if owner_id is None else self.workspace_id,
                "owner_id": owner_id,
                "parent_owner_id": parent_owner_id,
                "reader_ids": reader_ids,
                "trail": ancestor_path or None,
                "former_trail": former_path or None,
                "inner_owner_ids": inner_owner_ids,
            }
        )


def optimistic(operation: Operation[Parameters, Result]) -> Operation[Parameters, Result]:
    """Make a service function try its first `reading` or `writing` without a transaction.

    That takes fewer round trips: see `optimistic.py`. After repeated revision conflicts, or if it
    does more than an attempt can, the function runs in a transaction instead. Each retry calls it
    again from the start, so it must have no other effect until that first block has ended.
    """

    @wraps(operation)
    async def wrapper(
        ctx: Context, /, *args: Parameters.args, **kwargs: Parameters.kwargs
    ) -> Result:
        # Behind a transaction pooler, the planner's settings apply only inside a transaction.
        may_be_optimistic = ctx._db is None and ctx.runtime.database.has_sessions
        for _ in range(_OPTIMISTIC_ATTEMPTS if may_be_optimistic else 0):
            ctx._is_optimistic = True
            try:
                return await operation(ctx, *args, **kwargs)
            except RevisionConflict:
                continue
            except NeedsTransaction:
                break
            finally:
                ctx._is_optimistic = False
        return await operation(ctx, *args, **kwargs)

    return wrapper


@asynccontextmanager
async def reading(
    ctx: Context, workspace_id: int, action: Action = Action.VIEW_WORKSPACE
) -> AsyncIterator[Read]:
    """Check that the caller may do `action`. The check and all queries see one database state."""
    connecting = (
        _attempt(ctx, workspace_id) if ctx._is_optimistic else ctx.transaction(read_only=True)
    )
    async with connecting as db:
        access = _authorise(ctx, await _snapshot(ctx, db, workspace_id), action)
        yield Read(db, access)
    if ctx._snapshots_read is not None:
        ctx._snapshots_read.append(access.snapshot)


async def cached_response(
    ctx: Context,
    workspace_id: int,
    request_key: Hashable,
    render: Callable[[], Awaitable[CachedResponse]],
) -> CachedResponse:
    """Return the response that `render` makes, from the cache if possible.

    A cached response is used only if it has the same `request_key`, and was made at the current
    revision for a caller who sees the same as this one.

    `render` must make one read of this workspace that any member may make, and otherwise depend
    only on `request_key`. It may refuse guests, because a guest never gets another caller's
    response.
    """
    response_cache, snapshot = ctx.runtime.response_cache, await _prefetch(ctx, workspace_id)
    # A refusal is left to `render`, which may have to report an invalid request first.
    with suppress(Refusal):
        if cached := response_cache.find(request_key, _authorise(ctx, snapshot, ENTER)):
            ctx._prefetched = None
            return cached
    snapshots_read: list[AccessSnapshot] = []
    ctx._snapshots_read = snapshots_read
    try:
        response = await render()
    finally:
        ctx._snapshots_read = None
    # Cache it under the snapshot that `render` read, which may be newer than the one above. If a
    # share expired between two of its reads, the response matches neither state, and is not cached.
    if len({each.workspace_state for each in snapshots_read}) == 1:
        response_cache.store(request_key, _authorise(ctx, snapshots_read[0], ENTER), response)
    return response


@asynccontextmanager
async def writing(
    ctx: Context, workspace_id: int, action: Action = Action.VIEW_WORKSPACE
) -> AsyncIterator[Write]:
    """Check that the caller may do `action`, run the block, and commit it with its events."""
    async with (_optimistic_write if ctx._is_optimistic else _locked_write)(
        ctx, workspace_id
    ) as db:
        write = Write(db, _authorise(ctx, await _snapshot(ctx, db, workspace_id), action))
        yield write
        await publish(ctx, write)


@asynccontextmanager
async def system_writes(ctx: Context, workspace_ids: list[int]) -> AsyncIterator[list[Write]]:
    """Like `writing`, but with no permission check: the caller need not belong to the workspaces.

    It is for what the service itself does, as a background job or as the consequence of a call that
    has been authorised. It yields a write for each workspace that exists, in order of id.
    """
    async with ctx.transaction(writing_to=min(workspace_ids, default=None)) as db:
        await writes.lock(db, *workspace_ids)
        access_snapshots = await snapshots.in_workspaces(db, ctx.caller.actor.id, workspace_ids)
        opened = [Write(db, Access(ctx.caller, snapshot)) for snapshot in access_snapshots]
        yield opened
        for write in opened:
            await publish(ctx, write)


async def lock_workspaces(db: Connection, workspace_ids: Collection[int]) -> None:
    """Take the locks of several later writes at once, and so in an order that cannot deadlock."""
    await writes.lock(db, *workspace_ids)


@asynccontextmanager
async def _attempt(ctx: Context, workspace_id: int) -> AsyncIterator[OptimisticAttempt]:
    """Open an optimistic attempt, from the prefetched snapshot if that is of this workspace."""
    snapshot, ctx._prefetched, ctx._is_optimistic = ctx._prefetched, None, False
    async with ctx.runtime.database.connection() as db:
        if snapshot is None or snapshot.workspace_id != workspace_id:
            snapshot = await snapshots.of_account(db, ctx.caller.actor.id, workspace_id)
        if snapshot is None:
            raise NotFound("workspace")
        ctx._db = attempt = OptimisticAttempt(db, snapshot)
        try:
            yield attempt
        finally:
            ctx._db = None


@asynccontextmanager
async def _locked_write(ctx: Context, workspace_id: int) -> AsyncIterator[Connection]:
    async with ctx.transaction(writing_to=workspace_id) as db:
        # The lock needs a statement of its own. An access snapshot read by the same statement would
        # date from before the wait for the lock.
        await writes.lock(db, workspace_id)
        yield db


@asynccontextmanager
async def _optimistic_write(ctx: Context, workspace_id: int) -> AsyncIterator[Connection]:
    """Open an optimistic attempt while holding this process's write lock on the workspace."""
    ctx.caller.require_to_write()
    lock = ctx.runtime.write_locks.for_workspace(workspace_id)
    if must_wait := lock.locked():
        await _prefetch(ctx, workspace_id)  # Before waiting, so that the lock is held briefly.
    # A share's expiry raises no revision, so the attempt would not notice one that came while it
    # waited for the lock or the request's body. Read a share holder's snapshot again under the
    # lock.
    if ctx._prefetched and ctx._prefetched.holds_shares:
        ctx._prefetched = None
    async with lock:
        if must_wait:
            ctx._prefetched = lock.updated_snapshot(ctx._prefetched)
        async with _attempt(ctx, workspace_id) as attempt:
            yield attempt
        if attempt.content_only_revision:
            lock.content_changed(attempt.snapshot, *attempt.content_only_revision)
    ctx.runtime.subscriptions.notify_written(workspace_id)


@asynccontextmanager
async def writing_both(
    ctx: Context, source_id: int, target_id: int | None
) -> AsyncIterator[tuple[Write, Write]]:
    """Yield writes to a source and a target workspace, for a copy or a move.

    If the target is None or the same as the source, the two are the same write.
    """
    async with ctx.transaction(writing_to=source_id) as db:
        if target_id is None or target_id == source_id:
            async with writing(ctx, source_id, ENTER) as write:
                yield write, write
            return
        await writes.lock(db, source_id, target_id)
        async with (
            writing(ctx, source_id, ENTER) as source,
            writing(ctx, target_id, ENTER) as target,
        ):
            yield source, target


async def publish(ctx: Context, write: Write) -> None:
    """Append the events recorded so far. The workspace must be locked, or the write optimistic.

    `writing` calls this at its end. A long write also calls it between batches, to bound its
    memory. For an optimistic attempt, this is the commit.
    """
    actor, signer = ctx.caller.actor, ctx.caller.signer
    author = Author(actor.email, signer.email, ctx.api, (actor.id, signer.id))
    if isinstance(write.db, OptimisticAttempt):
        await write.db.commit(write.events, author)
    elif write.events:
        await _append(write, author)
    write.published += len(write.events)
    write.events = []


async def _append(write: Write, author: Author) -> None:
    if not await writes.append_events(write.db, write.access.snapshot, write.events, author):
        # The write has stored the author's old email address, and the change of address has already
        # rewritten this workspace, so nothing would correct it.
        raise Conflict("the account's address has just changed: try again", "account_busy")


class ItemReference(NamedTuple):
    """A folder or document, from a call that need not name its workspace."""

    kind: ContentKind
    content_id: str
    workspace_id: int | None


async def in_any_workspace_showing(
    ctx: Context,
    item: ItemReference,
    operation: Callable[[Context, int, str, *Arguments], Awaitable[Result]],
    *arguments: *Arguments,
) -> Result:
    """Run `operation` in a workspace that shows the item: the one that holds it, or a mirror.

    If the reference names one of those, only that is tried. Otherwise the holder is tried first and
    then each mirror, until one does not refuse the caller.
    """
    kind, content_id, preferred = item
    async with ctx.runtime.database.connection() as db:
        showing, ctx._prefetched = await snapshots.workspaces_showing(
            db, kind, content_id, ctx.caller.actor.id
        )
    workspace_ids = [each for each in showing if each == preferred] or showing
    refusals: list[Refusal] = []
    for workspace_id in workspace_ids:
        try:
            return await operation(ctx, workspace_id, content_id, *arguments)
        except (NotFound, Forbidden) as refusal:
            if refusal.code not in ("workspace_not_found", f"{kind}_not_found"):
                refusals.append(refusal)
    raise refusals[0] if refusals else NotFound(kind)


async def _prefetch(ctx: Context, workspace_id: int) -> AccessSnapshot | None:
    """Return the caller's snapshot, and leave it in `ctx` for the next read or write to use.

    This needs no query if the snapshot came with the credential.
    """
    if ctx._prefetched is None or ctx._prefetched.workspace_id != workspace_id:
        async with ctx.runtime.database.connection() as db:
            ctx._prefetched = await _snapshot(ctx, db, workspace_id)
    return ctx._prefetched


async def _snapshot(ctx: Context, db: Connection, workspace_id: int) -> AccessSnapshot | None:
    if isinstance(db, OptimisticAttempt):
        return db.snapshot
    return await snapshots.of_account(db, ctx.caller.actor.id, workspace_id)


def _authorise(ctx: Context, snapshot: AccessSnapshot | None, action: Action) -> Access:
    if snapshot is None or (access := Access(ctx.caller, snapshot)).is_outsider:
        raise NotFound("workspace")
    if access.is_guest and action is not ENTER:
        access.require(Action.VIEW_WORKSPACE)
    access.require(action)
    return access
