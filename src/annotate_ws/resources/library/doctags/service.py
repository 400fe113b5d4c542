from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import optimistic, reading
from annotate_ws.core.context import Context
from annotate_ws.kit.schemas import differences
from annotate_ws.resources.library.content.schemas import ContentLabelQuery, Document
from annotate_ws.resources.library.content.service import announce_all
from annotate_ws.resources.library.doctags import repository
from annotate_ws.resources.library.doctags.schemas import (
    Doctag,
    DoctagCreate,
    DoctagPage,
    DoctagUpdate,
)
from annotate_ws.resources.spaces.mirrors.notices import writing_labels


@optimistic
async def page(ctx: Context, workspace_id: int, query: ContentLabelQuery) -> DoctagPage:
    async with reading(ctx, workspace_id) as read:
        source_id = read.access.content_id if query.master else workspace_id
        doctags = await repository.page(read.db, source_id, query.after_id(), query.rows)
    return DoctagPage.of(doctags, query)


@optimistic
async def get(ctx: Context, workspace_id: int, doctag_id: int) -> Doctag:
    async with reading(ctx, workspace_id) as read:
        return await repository.get(read.db, workspace_id, doctag_id)


async def create(ctx: Context, workspace_id: int, new: DoctagCreate) -> Doctag:
    async with writing_labels(ctx, workspace_id, Action.MANAGE_DOCTAGS) as write:
        doctag_id = await write.next_id("doctag")
        doctag = await repository.insert(write.db, workspace_id, doctag_id, new.model_dump())
        write.record("doctag.created", doctag_id, doctag)
    return doctag


async def update(ctx: Context, workspace_id: int, doctag_id: int, wanted: DoctagUpdate) -> Doctag:
    async with writing_labels(ctx, workspace_id, Action.MANAGE_DOCTAGS) as write:
        doctag = await repository.get(write.db, workspace_id, doctag_id)
        ctx.check_version(doctag.version)
        if changes := differences(doctag, wanted.given()):
            doctag = await repository.update(write.db, workspace_id, doctag_id, changes)
            write.record("doctag.updated", doctag_id, doctag)
    return doctag


async def delete(ctx: Context, workspace_id: int, doctag_id: int) -> None:
    async with writing_labels(ctx, workspace_id, Action.MANAGE_DOCTAGS) as write:
        ctx.check_version((await repository.get(write.db, workspace_id, doctag_id)).version)
        rows = await repository.remove_from_documents(write.db, workspace_id, doctag_id)
        await announce_all(write, "document.updated", Document, rows)
        await repository.delete(write.db, workspace_id, doctag_id)
        write.record("doctag.deleted", doctag_id)
