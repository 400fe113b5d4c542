from typing import Any

from sqlmodel import SQLModel

from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.tables.accounts import AccountRow
from annotate_ws.storage.db.tables.content import DocumentRow, FolderRow, NoteRow
from annotate_ws.storage.db.tables.shares import ShareRow
from annotate_ws.storage.db.tables.workspaces import (
    DoctagRow,
    DoctypeRow,
    GroupRow,
    MemberRow,
    RoleRow,
    WorkspaceRow,
)

_TABLES: dict[str, type[SQLModel]] = {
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
}


async def exists(db: Connection, kind: str, key: dict[str, Any]) -> bool:
    """Whoever may see it."""
    return await db.find(_TABLES[kind], **key) is not None
