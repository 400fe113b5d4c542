from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import Read, optimistic, reading
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict
from annotate_ws.kit.schemas import differences
from annotate_ws.resources.library.content.schemas import ContentLabelQuery
from annotate_ws.resources.library.doctypes import custom_fields, repository
from annotate_ws.resources.library.doctypes.schemas import (
    Doctype,
    DoctypeCreate,
    DoctypePage,
    DoctypeUpdate,
)
from annotate_ws.resources.spaces.mirrors.notices import writing_labels
from annotate_ws.storage.db.rows.content import DocumentRow


@optimistic
async def page(ctx: Context, workspace_id: int, query: ContentLabelQuery) -> DoctypePage:
    async with reading(ctx, workspace_id) as read:
        source_id = read.access.content_id if query.master else workspace_id
        doctypes = await repository.page(read.db, source_id, query.after_id(), query.rows)
    return DoctypePage.of(doctypes, query)


@optimistic
async def get(ctx: Context, workspace_id: int, doctype_id: int) -> Doctype:
    async with reading(ctx, workspace_id) as read:
        return await repository.get(read.db, workspace_id, doctype_id)


async def create(ctx: Context, workspace_id: int, new: DoctypeCreate) -> Doctype:
    async with writing_labels(ctx, workspace_id, Action.MANAGE_DOCTYPES) as write:
        custom_fields.new_names([], new.custom_fields)  # Refuses any: there is none to rename yet.
        doctype_id = await write.next_id("doctype")
        doctype = await repository.insert(write.db, workspace_id, doctype_id, new.model_dump())
        write.record("doctype.created", doctype_id, doctype)
    return doctype


async def update(
    ctx: Context, workspace_id: int, doctype_id: int, wanted: DoctypeUpdate
) -> Doctype:
    async with writing_labels(ctx, workspace_id, Action.MANAGE_DOCTYPES) as write:
        doctype = await repository.get(write.db, workspace_id, doctype_id)
        ctx.check_version(doctype.version)
        given = wanted.given()
        changes = differences(doctype, given)
        if renamed := custom_fields.new_names(doctype.custom_fields, wanted.custom_fields or []):
            # Two fields that swap names may leave the list as it was.
            changes["custom_fields"] = given["custom_fields"]
        if "custom_fields" in changes:
            await custom_fields.check_no_value_is_lost(
                write, doctype, wanted.custom_fields, renamed
            )
        if changes:
            doctype = await repository.update(write.db, workspace_id, doctype_id, changes)
            write.record("doctype.updated", doctype_id, doctype)
        if renamed:
            await custom_fields.carry_values(write, doctype_id, renamed)
    return doctype


async def delete(ctx: Context, workspace_id: int, doctype_id: int) -> None:
    async with writing_labels(ctx, workspace_id, Action.MANAGE_DOCTYPES) as write:
        ctx.check_version((await repository.get(write.db, workspace_id, doctype_id)).version)
        if await repository.any_document_has(write.db, workspace_id, doctype_id):
            raise Conflict("the doctype is in use by a document", "doctype_in_use")
        await repository.delete(write.db, workspace_id, doctype_id)
        write.record("doctype.deleted", doctype_id)


async def of_document(read: Read, document: DocumentRow) -> Doctype | None:
    if document["doctype_id"] is None:
        return None
    return await repository.get(read.db, document["workspace_id"], document["doctype_id"])
