"""Writing a workspace in one transaction. Nothing that exists is changed."""

from collections.abc import Iterator
from contextlib import AsyncExitStack
from dataclasses import asdict

from annotate_ws.core.access.scope import writing
from annotate_ws.core.context import Context, Runtime
from annotate_ws.core.files import service as ledger
from annotate_ws.core.files.service import StoredFile
from annotate_ws.kit.folding import fold
from annotate_ws.kit.natural import natural_key
from annotate_ws.kit.terms import terms_of
from annotate_ws.operations.importing import people, repository
from annotate_ws.operations.importing.people import AccountIds
from annotate_ws.operations.importing.schemas import Json, Plan
from annotate_ws.resources.lifecycle.cloning.repository import any_share_or_restriction
from annotate_ws.resources.spaces.workspaces import repository as workspaces


async def store_workspace(runtime: Runtime, plan: Plan, files: dict[str, StoredFile]) -> int:
    ctx, master_id = Context.for_operator(runtime), plan.workspace.get("master_id")
    async with ctx.transaction() as db, AsyncExitStack() as stack:
        master = master_id and await stack.enter_async_context(writing(ctx, master_id))
        workspace_id = plan.workspace["id"] or await repository.new_workspace_id(db)
        ids = await people.ids_of(db, plan)
        await repository.insert(db, "workspaces", [_workspace(plan, ids) | {"id": workspace_id}])
        for table, rows in _tables(plan, ids, files).items():
            with_workspace_id = (row | {"workspace_id": workspace_id} for row in rows)
            await repository.insert(db, table, with_workspace_id)
        for file in files.values():
            await ledger.keep(db, file)
        # As with a clone, the feed has one `workspace.created`, and no events for the content.
        async with writing(ctx, workspace_id) as write:
            write.record("workspace.created", workspace_id, await workspaces.get(db, workspace_id))
            if await any_share_or_restriction(db, workspace_id):
                await write.enable_item_permissions()
        if master:
            master.record("mirror.attached", workspace_id)
    return workspace_id


def _workspace(plan: Plan, ids: AccountIds) -> Json:
    counted = {
        "member": plan.members,
        "group": plan.groups,
        "role": plan.roles,
        "doctype": plan.doctypes,
        "doctag": plan.doctags,
        "share": plan.shares,
    }
    counters = {
        f"last_{kind}_id": max((row["id"] for row in rows), default=0)
        for kind, rows in counted.items()
    }
    return plan.workspace | counters | {"owner_id": ids[plan.workspace["owner"], False]}


def _tables(plan: Plan, ids: AccountIds, files: dict[str, StoredFile]) -> dict[str, Iterator[Json]]:
    """Return each table's rows, with their derived columns, in an order that foreign keys allow."""
    owner_ids = {row["id"]: ids[row["owner"], row["owner_deleted"]] for row in plan.folders}
    last_note_ids: dict[str, int] = {}
    for row in plan.notes:
        last_note_ids[row["document_id"]] = max(row["id"], last_note_ids.get(row["document_id"], 0))

    def with_account_id(row: Json) -> Json:
        return row | {"account_id": ids.get((row["email"], False))}

    def item(row: Json, parent: str) -> Json:
        return row | {
            "owner_id": ids[row["owner"], row["owner_deleted"]],
            "parent_owner_id": owner_ids.get(row[parent]),
            "folded_name": fold(row["name"]),
            "natural_key": natural_key(row["name"]),
            "terms": terms_of(row),
        }

    def document(row: Json) -> Json:
        counter = {"last_note_id": last_note_ids.get(row["id"], 0)}
        return item(row, "folder_id") | asdict(files[row["id"]]) | counter

    def note(row: Json) -> Json:
        return {key: value for key, value in row.items() if key != "addressee"} | {
            "author_id": ids[row["author"], row["author_deleted"]],
            "addressee_id": ids[row["addressee"], False] if row.get("addressee") else None,
            "terms": terms_of(row),
        }

    return {
        "workspace_settings": iter([plan.settings]),
        "roles": iter(plan.roles),
        "members": map(with_account_id, plan.members),
        "groups": iter(plan.groups),
        "group_members": iter(plan.group_members),
        "doctypes": iter(plan.doctypes),
        "doctags": iter(plan.doctags),
        "folders": (item(row, "parent_id") for row in plan.folders),
        "documents": map(document, plan.documents),
        "notes": map(note, plan.notes),
        "shares": map(with_account_id, plan.shares),
    }
