from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple

from pydantic import BaseModel

from annotate_ws.core.context import Context
from annotate_ws.core.idempotency.schemas import Created
from annotate_ws.kit.errors import Forbidden, NotFound
from annotate_ws.resources.feed.webhooks import service as webhooks
from annotate_ws.resources.feed.webhooks.schemas import WebhookWithSecret
from annotate_ws.resources.identity.accounts import service as accounts
from annotate_ws.resources.identity.accounts.schemas import Account
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.doctags import service as doctags
from annotate_ws.resources.library.doctags.schemas import Doctag
from annotate_ws.resources.library.doctypes import service as doctypes
from annotate_ws.resources.library.doctypes.schemas import Doctype
from annotate_ws.resources.library.documents import service as documents
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.notes import service as notes
from annotate_ws.resources.library.notes.schemas import Note
from annotate_ws.resources.library.sharing import service as shares
from annotate_ws.resources.lifecycle.replay_access import repository
from annotate_ws.resources.spaces.groups import service as groups
from annotate_ws.resources.spaces.groups.schemas import Group
from annotate_ws.resources.spaces.members import service as members
from annotate_ws.resources.spaces.members.schemas import Member
from annotate_ws.resources.spaces.roles import service as roles
from annotate_ws.resources.spaces.roles.schemas import Role
from annotate_ws.resources.spaces.shares.schemas import Share
from annotate_ws.resources.spaces.workspaces import service as workspaces
from annotate_ws.resources.spaces.workspaces.schemas import Workspace
from annotate_ws.storage.db.rows.accounts import AccountRow
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow, NoteRow
from annotate_ws.storage.db.rows.declaration import RowType
from annotate_ws.storage.db.rows.shares import ShareRow
from annotate_ws.storage.db.rows.webhooks import WebhookRow
from annotate_ws.storage.db.rows.workspaces import (
    DoctagRow,
    DoctypeRow,
    GroupRow,
    MemberRow,
    RoleRow,
    WorkspaceRow,
)


class Kind(NamedTuple):
    get: Callable[..., Awaitable[Any]]
    row_type: RowType
    # The columns that identify a resource, in the order in which `get` takes them.
    key: tuple[str, ...] = ("workspace_id", "id")


# Tokens and sign-in links are left out: they have no `get`, and are checked whenever they are used.
KINDS: dict[type[BaseModel], Kind] = {
    Account: Kind(accounts.get, AccountRow, ("id",)),
    Workspace: Kind(workspaces.get, WorkspaceRow, ("id",)),
    Share: Kind(shares.get, ShareRow),
    Member: Kind(members.get, MemberRow),
    Group: Kind(groups.get, GroupRow),
    Role: Kind(roles.get, RoleRow),
    Doctype: Kind(doctypes.get, DoctypeRow),
    Doctag: Kind(doctags.get, DoctagRow),
    Folder: Kind(folders.get, FolderRow),
    Document: Kind(documents.get, DocumentRow),
    Note: Kind(notes.get, NoteRow, ("workspace_id", "document_id", "id")),
    WebhookWithSecret: Kind(webhooks.get, WebhookRow),
}


async def check(ctx: Context, created: Created) -> None:
    """Raise the refusal that reading the created resource would, unless it no longer exists."""
    if (kind := KINDS.get(created.schema)) is None:
        return
    key = {column: created.ids[column] for column in kind.key}
    async with ctx.transaction(read_only=True) as db:
        try:
            await kind.get(ctx, *key.values())
        except (NotFound, Forbidden):
            if await repository.exists(db, kind.row_type, key):
                raise
