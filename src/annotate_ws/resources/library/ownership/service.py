from typing import cast

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.repository.snapshots import ContentKind
from annotate_ws.core.access.scope import Write, writing
from annotate_ws.core.context import Context
from annotate_ws.kit.schemas import invalid_field
from annotate_ws.resources.library.content.repository.items import ContentRow, SomeContent
from annotate_ws.resources.library.content.schemas import Content, Document, Folder
from annotate_ws.resources.library.content.service import announce
from annotate_ws.resources.library.notes import repository as notes
from annotate_ws.resources.library.notes.announcing import announce_note
from annotate_ws.resources.library.ownership import repository
from annotate_ws.resources.library.ownership.repository import NewOwner
from annotate_ws.resources.library.ownership.schemas import ContentTransfer, TransferredContent
from annotate_ws.resources.spaces.workspaces import repository as workspaces

_SCHEMAS: dict[ContentKind, type[Content]] = {"folder": Folder, "document": Document}

# The items whose owner is to change: for each kind, a map from item id to present owner id.
OwnersById = dict[ContentKind, dict[str, int]]


async def give_all(ctx: Context, workspace_id: int, wanted: ContentTransfer) -> TransferredContent:
    async with writing(ctx, workspace_id, Action.GIVE_CONTENT) as write:
        ctx.check_version(write.access.snapshot.revision)
        new_owner = await _new_owner(write, "to", wanted.to)
        former_owners = {
            kind: await repository.owned_by(write.db, kind, workspace_id, wanted.former, new_owner)
            for kind in _SCHEMAS
        }
        changed = await _hand_over(write, former_owners, new_owner)
        if any(row["trashed_with"] for row in changed.values()):
            workspace = await workspaces.get(write.db, workspace_id)
            write.record("workspace.updated", workspace_id, workspace, exact_type="trash.given")
    return TransferredContent(
        folders=len(former_owners["folder"]), documents=len(former_owners["document"])
    )


async def change_owner(
    write: Write, kind: ContentKind, row: SomeContent, email: str
) -> SomeContent:
    """Change the owner of one folder or document, and return its updated row."""
    write.access.require(Action.GIVE_CONTENT)
    former_owners: OwnersById = {"folder": {}, "document": {}}
    former_owners[kind][row["id"]] = row["owner_id"]
    changed = await _hand_over(write, former_owners, await _new_owner(write, "owner", email))
    return cast("SomeContent", changed[row["id"]])


async def _new_owner(write: Write, field: str, email: str) -> NewOwner:
    if (new_owner := await repository.find_new_owner(write.db, write.workspace_id, email)) is None:
        raise invalid_field(field, "must be a member of the workspace", "owner_not_member")
    return new_owner


async def _hand_over(
    write: Write, former_owners: OwnersById, new_owner: NewOwner
) -> dict[str, ContentRow]:
    """Change the items' owner, record the events, and return the changed rows by id.

    A folder's direct children change too: they show its id only to callers who see the folder, and
    that depends on its owner.
    """
    db, workspace_id = write.db, write.workspace_id
    folder_ids, document_ids = [*former_owners["folder"]], [*former_owners["document"]]
    notes_before = await notes.on_documents(db, workspace_id, document_ids)
    await repository.pin_feedback(db, workspace_id, document_ids, new_owner)
    changed: dict[str, ContentRow] = {}
    for kind, former_ids in former_owners.items():
        rows = await repository.hand_over(
            db, kind, workspace_id, [*former_ids], folder_ids, new_owner
        )
        await _announce(write, kind, rows, former_ids)
        changed |= {row["id"]: row for row in rows}
    # The new owner may not have seen the notes, and the former one may no longer see feedback.
    before = {(note["document_id"], note["id"]): note for note in notes_before}
    for note in await notes.on_documents(db, workspace_id, document_ids):
        former = before[note["document_id"], note["id"]]
        announce_note(write, changed[note["document_id"]], "note.updated", former, note)
    return changed


async def _announce(
    write: Write, kind: ContentKind, rows: list[ContentRow], former_ids: dict[str, int]
) -> None:
    """Record the events. Each change of owner names both, so the feed knows whose view changed."""
    rows = [row for row in rows if row["trashed_with"] is None]
    await write.view.load(rows)
    for row in rows:
        owner_ids = [former_ids[row["id"]], row["owner_id"]] if row["id"] in former_ids else None
        exact_type = f"{kind}.given" if owner_ids else None
        announce(
            write, f"{kind}.updated", _SCHEMAS[kind], row, (), owner_ids, exact_type=exact_type
        )
