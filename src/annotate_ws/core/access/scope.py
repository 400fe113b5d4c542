"""The read path and the write path.

A write locks the workspace's row, checks permission under that lock, makes its change, raises the
revision, appends events, and commits. Whoever needs several locks takes workspaces in order of id
(a master is older than its mirrors) and accounts after them, so nothing deadlocks.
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

# The second starts from a new look-up, so it is seldom overtaken too.
_OPTIMISTIC_ATTEMPTS = 2

# For calls about content, which guests may make too. Any other call is for members.
ENTER = Action.ENTER


@dataclass(slots=True)
class Read:
    db: Connection
    access: Access
    _view: View | None = field(default=None, init=False)

    @property
    def view(self) -> View:
        if self._view is None:
            self._view = View(self.db, self.access, for_events=isinstance(self, Write))
        return self._view

    @property
    def workspace_id(self) -> int:
        return self.access.snapshot.workspace_id


@dataclass(slots=True)
class Write(Read):
    events: list[dict[str, Any]] = field(default_factory=list)
    # How many more have been appended already.
    published: int = 0

    @property
    def revision(self) -> int:
        """That of the latest event, counting those recorded so far."""
        return self.access.snapshot.revision + self.published + len(self.events)

    async def enable_item_permissions(self) -> None:
        """Ahead of a first share or restriction. The view is new afterwards, and knows nothing."""
        if not (snapshot := self.access.snapshot).has_item_permissions:
            await writes.enable_item_permissions(self.db, self.workspace_id, self.revision)
            self.access = Access(
                self.access.caller, snapshot._replace(item_permissions_since=self.revision)
            )
            self._view = None

    def renewed_view(self) -> View:
        """For after a change that has made the trails it knows untrue."""
        self._view = None
        return self.view

    def assume_unarchived(self) -> None:
        """Check the rest of a write that takes the workspace out of the archive as if it had."""
        self.access = Access(self.access.caller, self.access.snapshot._replace(archived=False))

    async def next_id(self, counter: Counter) -> int:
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
        """Note a change. One with an `owner_id` is about content, and so reaches mirrors too."""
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
    """Its first read or write is tried with no transaction, in fewer round trips: see `attempt.py`.

    It may be started again from anywhere inside that, so it must have no other effect until then.
    """

    @wraps(operation)
    async def wrapper(
        ctx: Context, /, *args: Parameters.args, **kwargs: Parameters.kwargs
    ) -> Result:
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
    """One moment, at which the caller's rights and all that they read agree."""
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
    """What `render` gives, or gave before at this revision to a caller who sees the same things.

    `render` must make one read of this workspace, that any member may make, and depend on nothing
    else but `what`. Guests never share a reply, so it may refuse them.
    """
    response_cache, snapshot = ctx.runtime.response_cache, await _prefetch(ctx, workspace_id)
    with suppress(Refusal):  # Left to `render`, which may find fault with the request first.
        if cached := response_cache.find(request_key, _authorise(ctx, snapshot, ENTER)):
            ctx._prefetched = None
            return cached
    snapshots_read: list[AccessSnapshot] = []
    ctx._snapshots_read = snapshots_read
    try:
        response = await render()
    finally:
        ctx._snapshots_read = None
    # Its reads may be later than the look-up above. If a share expired between two of them, the
    # response shows neither state.
    if len({each.workspace_state for each in snapshots_read}) == 1:
        response_cache.store(request_key, _authorise(ctx, snapshots_read[0], ENTER), response)
    return response


@asynccontextmanager
async def writing(
    ctx: Context, workspace_id: int, action: Action = Action.VIEW_WORKSPACE
) -> AsyncIterator[Write]:
    async with (_optimistic_write if ctx._is_optimistic else _locked_write)(
        ctx, workspace_id
    ) as db:
        write = Write(db, _authorise(ctx, await _snapshot(ctx, db, workspace_id), action))
        yield write
        await publish(ctx, write)


@asynccontextmanager
async def system_writes(ctx: Context, workspace_ids: list[int]) -> AsyncIterator[list[Write]]:
    """As `writing`, but with no permission check: the caller need not belong to the workspaces.

    It is for what the service itself does, as a background job or as the consequence of a call
    that has been authorised. There is a write for each workspace that exists, in order of id.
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
        # A statement of its own: joined to it, the standing would be from before the wait.
        await writes.lock(db, workspace_id)
        yield db


@asynccontextmanager
async def _optimistic_write(ctx: Context, workspace_id: int) -> AsyncIterator[Connection]:
    ctx.caller.require_to_write()
    lock = ctx.runtime.write_locks.at(workspace_id)
    if must_wait := lock.locked():
        await _prefetch(ctx, workspace_id)  # Now, so that the turn itself is short.
    # A share expires with no write, and the wait or the request's body may be long.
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
    """For content that goes from one workspace to another. With no other, both are one write."""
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
    """Append a write's events so far, as a long one does on its way. Its workspace is locked."""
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
        # The write has copied the old one, after the change passed through this workspace.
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
    """Run an operation through the named workspace, if that shows the thing.

    Otherwise it goes through the workspace that holds the thing or, failing that, through a mirror.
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
    """Unless it came with the credential. It is left for the next read or write to use."""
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
