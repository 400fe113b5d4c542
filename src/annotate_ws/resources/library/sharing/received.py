"""Listing an account's own items and those shared with it elsewhere, for the legacy API."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Generic, NamedTuple, cast

from annotate_ws.core.access.items import parent_of
from annotate_ws.core.access.repository import snapshots
from annotate_ws.core.access.scope import ENTER, Read, optimistic, reading
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Forbidden, NotFound
from annotate_ws.kit.ids import MAX_ID
from annotate_ws.resources.identity.accounts import service as accounts
from annotate_ws.resources.library.content.listing import Batches, PartialRow, without_parent
from annotate_ws.resources.library.content.repository import lists
from annotate_ws.resources.library.content.repository.items import (
    DOCUMENTS,
    FOLDERS,
    AnyTable,
)
from annotate_ws.resources.library.content.repository.lists import Filter, among
from annotate_ws.resources.library.content.schemas import TOP
from annotate_ws.resources.library.documents import repository as document_rows
from annotate_ws.resources.library.documents.schemas import DocumentQuery
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.sharing import service
from annotate_ws.resources.spaces.shares import repository
from annotate_ws.resources.spaces.shares.schemas import Share

# The errors for an account whose shares in a workspace have ended, or give it no access.
NO_ACCESS = (NotFound, Forbidden)


class AccountWorkspaces(NamedTuple):
    private_id: int | None
    # The other workspaces in which the account may hold a share.
    other_ids: list[int]


class Tree(NamedTuple, Generic[PartialRow]):
    """Folders in order of name and id, and the shares that the caller sees on each."""

    folders: list[PartialRow]
    shares: dict[str, list[Share]]


async def workspaces_of_caller(ctx: Context) -> AccountWorkspaces:
    async with ctx.transaction(read_only=True) as db:
        private_id = await accounts.private_workspace_id(ctx)
        sharing = await repository.workspaces_for(db, ctx.caller.actor.id)
    return AccountWorkspaces(private_id, [each for each in sharing if each != private_id])


async def workspace_of_shared_folder(ctx: Context, folder_id: str) -> int | None:
    """Return the id of a folder's workspace if one of the caller's shares covers it, else None."""
    async with ctx.transaction(read_only=True) as db:
        if not (sharing := await repository.workspaces_for(db, ctx.caller.actor.id)):
            return None
        showing, _ = await snapshots.workspaces_showing(
            db, "folder", folder_id, ctx.caller.actor.id
        )
        if showing and showing[0] in sharing:
            with suppress(*NO_ACCESS):
                async with reading(ctx, showing[0], ENTER) as read:
                    if read.view.rights(await folders.find(read, folder_id)).grants:
                        return read.workspace_id
    return None


@optimistic
async def whole_tree(
    ctx: Context, workspace_id: int, row_type: type[PartialRow]
) -> Tree[PartialRow]:
    """Return every folder that the caller sees in a workspace, shared or not."""
    async with reading(ctx, workspace_id, ENTER) as read:
        rows = await folders.all_visible(read, row_type)
        return Tree(rows, await service.visible_on(read, (row["id"] for row in rows)))


async def shared_item_ids(ctx: Context, workspace_id: int) -> list[str]:
    """Return the ids of all items with a live share, including those hidden from the caller.

    Use them only for further queries, and never in a reply.
    """
    async with reading(ctx, workspace_id, ENTER) as read:
        return [row["item_id"] for row in await repository.live(read.db, read.access.snapshot)]


async def shared_tree(
    ctx: Context, workspace_ids: list[int], row_type: type[PartialRow]
) -> Tree[PartialRow]:
    tree: Tree[PartialRow] = Tree([], {})
    for workspace_id in workspace_ids:
        with suppress(*NO_ACCESS):
            async with reading(ctx, workspace_id, ENTER) as read:
                given = _shared_rows(read, FOLDERS, row_type, lambda _: None)
                if rows := [row async for some in given for row in some]:
                    ids = [row["id"] for row in rows]
                    tree.shares.update(await service.visible_on(read, ids))
                    tree.folders.extend(rows)
    return tree


@asynccontextmanager
async def shared_documents(
    ctx: Context, workspace_id: int, query: DocumentQuery, row_type: type[PartialRow]
) -> AsyncIterator[Batches[PartialRow]]:
    """Yield batches of the documents that the caller's shares cover, like `full_list.documents`.

    The query's `folder_id` must be `TOP` or unset.
    """
    async with reading(ctx, workspace_id, ENTER) as read:
        given = _shared_rows(read, DOCUMENTS, row_type, partial(document_rows.narrow, query))
        if query.folder_id == TOP:
            given = ([row for row in some if row.get("folder_id") is None] async for some in given)
        yield given


async def _shared_rows(
    read: Read, table: AnyTable, row_type: type[PartialRow], narrow: Filter
) -> Batches[PartialRow]:
    """Yield batches of the items that the caller's shares cover and that the caller sees.

    An item whose parent is hidden, or is not covered, appears at top level.
    """
    view, workspace_id = read.view, read.workspace_id
    if not (given := [grant.item_id for grant in await view.all_grants()]):
        return
    reachable = await lists.folders_below(read.db, workspace_id, given, MAX_ID)
    sources = (
        [among(reachable)] if table is FOLDERS else [among(given), among(reachable, table.parent)]
    )
    inside = set(reachable)
    async for rows in lists.all_candidates(read.db, table, workspace_id, sources, narrow, row_type):
        shown = [
            without_parent(table, row)
            if parent_of(row) not in inside or view.hides_parent(row)
            else row
            for row in await view.seen_among(rows)
        ]
        yield cast("list[PartialRow]", shown)
