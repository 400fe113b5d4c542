"""The read path and the write path.

A write locks the workspace's row, checks permission under that lock, makes its change, raises the
revision, appends events, and commits. Whoever needs several locks takes workspaces in order of id
(a master is older than its mirrors) and accounts after them, so nothing deadlocks.
"""

from collections.abc import AsyncIterator, Awaitable, Callable, Hashable
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar, TypeVarTuple

from pydantic import BaseModel

from annotate_ws.core.access import repository
from annotate_ws.core.access.permissions import Access, Action, AnyAction, NewerAction
from annotate_ws.core.access.renderings import Rendering
from annotate_ws.core.access.repository import ContentKind, Counter
from annotate_ws.core.access.standing import Standing
from annotate_ws.core.access.view import Trail, View
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict, Forbidden, NotFound, Refusal
from annotate_ws.storage.db.connection import Connection

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")

# For calls about content, which guests may make too. Any other call is for members.
ENTER = NewerAction.ENTER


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
        return self.access.standing.workspace_id


@dataclass(slots=True)
class Write(Read):
    events: list[dict[str, Any]] = field(default_factory=list)
    # How many more have been appended already.
    published: int = 0

    @property
    def revision(self) -> int:
        """That of the latest event, counting those recorded so far."""
        return self.access.standing.revision + self.published + len(self.events)

    async def divide(self) -> None:
        """Ahead of a first share or restriction. The view is new afterwards, and knows nothing."""
        if not (standing := self.access.standing).is_divided:
            await repository.divide(self.db, self.workspace_id, self.revision)
            self.access = Access(self.access.caller, standing._replace(divided_since=self.revision))
            self._view = None

    def renewed_view(self) -> View:
        """For after a change that has made the trails it knows untrue."""
        self._view = None
        return self.view

    async def next_id(self, counter: Counter) -> int:
        return await repository.next_id(self.db, self.workspace_id, counter)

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
        trail: Trail = (),
        former_trail: Trail = (),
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
                "trail": trail or None,
                "former_trail": former_trail or None,
                "inner_owner_ids": inner_owner_ids,
            }
        )


@asynccontextmanager
async def reading(
    ctx: Context, workspace_id: int, action: AnyAction = Action.VIEW_WORKSPACE
) -> AsyncIterator[Read]:
    """One snapshot, in which the caller's rights and all that they read agree."""
    async with ctx.transaction(snapshot=True) as db:
        standing = await repository.standing(db, ctx.caller.actor.id, workspace_id)
        ctx.last_standing = standing
        yield Read(db, _admit(ctx, standing, action))


async def remembered(
    ctx: Context, workspace_id: int, what: Hashable, render: Callable[[], Awaitable[Rendering]]
) -> Rendering:
    """What `render` gives, or gave before at this revision to a caller who sees the same things.

    `render` must make one read of this workspace, that any member may make, and depend on nothing
    else but `what`. Guests never share a reply, so it may refuse them.
    """
    renderings, standing = ctx.runtime.renderings, ctx.last_standing
    if standing is None or standing.workspace_id != workspace_id or standing.is_divided:
        async with ctx.runtime.database.connection() as db:
            standing = await repository.standing(db, ctx.caller.actor.id, workspace_id)
    if kept := renderings.find(what, _admit(ctx, standing, ENTER)):
        return kept
    rendering = await render()
    # Its own snapshot may be later than the look-up above.
    renderings.keep(what, _admit(ctx, ctx.last_standing, ENTER), rendering)
    return rendering


@asynccontextmanager
async def writing(
    ctx: Context, workspace_id: int, action: AnyAction = Action.VIEW_WORKSPACE
) -> AsyncIterator[Write]:
    async with ctx.transaction(writing_to=workspace_id) as db:
        ctx.last_standing = None
        await repository.lock(db, workspace_id)
        # A statement of its own: joined to the lock, it would see the roles from before the wait.
        standing = await repository.standing(db, ctx.caller.actor.id, workspace_id)
        write = Write(db, _admit(ctx, standing, action))
        yield write
        await publish(ctx, write)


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
        await repository.lock_with_kin(db, [source_id, target_id])
        async with (
            writing(ctx, source_id, ENTER) as source,
            writing(ctx, target_id, ENTER) as target,
        ):
            yield source, target


async def publish(ctx: Context, write: Write) -> None:
    """Append a write's events so far, as a long one does on its way. Its workspace is locked."""
    caller = ctx.caller
    author = {"actor": caller.actor.email, "signer": caller.signer.email, "api": ctx.api}
    ids = (caller.actor.id, caller.signer.id)
    if write.events and not await repository.append_events(
        write.db, write.workspace_id, write.events, account_ids=ids, **author
    ):
        # The write has copied the old one, after the change passed through this workspace.
        raise Conflict("the account's address has just changed: try again", "account_busy")
    # With its own copy a mirror has one ordered feed, and one revision that covers all it shows.
    if about_content := [event for event in write.events if event["source_id"]]:
        for mirror_id in await repository.lock_mirrors(write.db, write.workspace_id):
            await repository.append_events(
                write.db, mirror_id, about_content, account_ids=(), **author
            )
    write.published += len(write.events)
    write.events = []


class Named(NamedTuple):
    """A folder or document, from a call that need not name its workspace."""

    kind: ContentKind
    content_id: str
    workspace_id: int | None


async def wherever_shown(
    ctx: Context,
    named: Named,
    operation: Callable[[Context, int, str, *Arguments], Awaitable[Result]],
    *arguments: *Arguments,
) -> Result:
    """Run an operation through the named workspace, if that shows the thing.

    Otherwise it goes through the workspace that holds the thing or, failing that, through a mirror.
    """
    kind, content_id, preferred = named
    async with ctx.runtime.database.connection() as db:
        showing = await repository.workspaces_showing(db, kind, content_id)
    workspace_ids = [each for each in showing if each == preferred] or showing
    refusals: list[Refusal] = []
    for workspace_id in workspace_ids:
        try:
            return await operation(ctx, workspace_id, content_id, *arguments)
        except (NotFound, Forbidden) as refusal:
            if refusal.code not in ("workspace_not_found", f"{kind}_not_found"):
                refusals.append(refusal)
    raise refusals[0] if refusals else NotFound(kind)


def _admit(ctx: Context, standing: Standing | None, action: AnyAction) -> Access:
    if standing is None or (access := Access(ctx.caller, standing)).is_outsider:
        raise NotFound("workspace")
    if access.is_guest and action is not ENTER:
        access.require(Action.VIEW_WORKSPACE)
    access.require(action)
    return access
