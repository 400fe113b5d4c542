from collections.abc import Mapping
from typing import Any

from annotate_ws.core.access.repository import grants
from annotate_ws.storage.db.connection import Connection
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

_TABLES: dict[str, RowType] = {
    "account": AccountRow,
    "workspace": WorkspaceRow,
    "member": MemberRow,
    "group": GroupRow,
    "role": RoleRow,
    "doctype": DoctypeRow,
    "doctag": DoctagRow,
    "folder": FolderRow,
    "document": DocumentRow,
    "note": NoteRow,
    "share": ShareRow,
    "webhook": WebhookRow,
}

# For each kind, the column with the id of the folder or document that takes it to the trash.
_ITEM_COLUMNS = {"folder": "id", "document": "id", "note": "document_id", "share": "item_id"}


async def exists(db: Connection, kind: str, key: dict[str, Any]) -> bool:
    """Whether the resource exists, regardless of who may see it. Trashed counts as deleted."""
    row: Mapping[str, Any] | None = await db.find(_TABLES[kind], **key)
    if row is None or kind not in _ITEM_COLUMNS:
        return row is not None
    item_ids = [row[_ITEM_COLUMNS[kind]]]
    return bool(await grants.items_by_id(db, row["workspace_id"], item_ids, trashed_too=False))
