"""The folder tree, cut down to the open path so that its size is bounded in width and depth."""

from collections.abc import Iterable
from dataclasses import dataclass

from annotate_ws.core.context import Context
from annotate_ws.resources.library.content.schemas import TOP, Folder
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.folders.schemas import FolderQuery

MAX_LEVELS = 5
MAX_SIBLINGS = 12


@dataclass(frozen=True, slots=True)
class Level:
    """One level of the sidebar's tree. `open_id` is the folder in it that lies on the open path."""

    parent: Folder | None
    folders: list[Folder]
    open_id: str | None
    has_more: bool


async def path_to(ctx: Context, workspace_id: int, folder_id: str | None) -> list[Folder]:
    return (await folders.path(ctx, workspace_id, folder_id)).items if folder_id else []


async def levels(ctx: Context, workspace_id: int, path: list[Folder]) -> list[Level]:
    """Return the path's last few levels, outermost first. The last is the folder's children."""
    steps: list[Folder | None] = [None, *path, None]
    found = []
    for depth in range(len(path) + 1)[-MAX_LEVELS:]:
        parent, opened = steps[depth], steps[depth + 1]
        query = FolderQuery(
            parent_id=parent.id if parent else TOP, limit=MAX_SIBLINGS, sort="natural"
        )
        page = await folders.page(ctx, workspace_id, query)
        shown = page.items
        if opened and all(folder.id != opened.id for folder in shown):
            shown = [*shown, opened]
        found.append(Level(parent, shown, opened.id if opened else None, bool(page.next_cursor)))
    return found


async def names(ctx: Context, workspace_id: int, ids: Iterable[str | None]) -> dict[str, str]:
    """Return folder names by id, to show where each search result is."""
    found = await folders.get_many(ctx, workspace_id, [each for each in ids if each])
    return {folder.id: folder.name for folder in found}
