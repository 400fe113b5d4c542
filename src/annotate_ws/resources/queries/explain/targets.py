"""What the permission table needs to know of a workspace, folder or document."""

from collections.abc import Sequence
from dataclasses import dataclass

from annotate_ws.core.access.items import Item
from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import Read
from annotate_ws.core.access.view import INHERITANCE_BREAK, View, restricted_folders
from annotate_ws.resources.library.content import service as content
from annotate_ws.resources.library.content.note_controls import NoteControls
from annotate_ws.resources.library.content.repository import subtrees
from annotate_ws.resources.library.doctypes import service as doctypes
from annotate_ws.resources.library.doctypes.schemas import Doctype
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.queries.explain import schemas
from annotate_ws.storage.db.connection import parse

_ON_CONTENT = (Action.VIEW_CONTENT, Action.CHANGE_CONTENT, Action.DELETE_CONTENT)
_ON_FOLDER = (*_ON_CONTENT, Action.ADD_CONTENT)
_ON_DOCUMENT = (*_ON_CONTENT, Action.DOWNLOAD, Action.ADD_NOTE, Action.CHANGE_NOTE)
_SHARING = (Action.SHARE, Action.UNSHARE)


@dataclass(frozen=True, slots=True)
class Target:
    """What access is being explained to: a folder, a document or, with no `item`, the workspace."""

    # The caller's view, with the item and its contents loaded.
    view: View
    item: Item | None = None
    actions: tuple[Action, ...] = tuple(map(Action, schemas.Action))
    # The actions that the released enum lacks, which are reported in `more_decisions`.
    more_actions: tuple[Action, ...] = (Action.ENTER, *_SHARING, Action.RESTRICT)
    # The items inside a folder because of which its deletion, or its move, could be refused.
    checked_on_delete: Sequence[Item] = ()
    checked_on_move: Sequence[Item] = ()
    # The restricted folders above and inside it that the caller sees, and so a reply may name.
    visible_restricted_ids: frozenset[str] = frozenset()
    doctype: Doctype | None = None
    controls: NoteControls | None = None

    def ids_on_paths(self, items: Sequence[Item] = ()) -> list[str]:
        """Returns the ids on which a share would reach the target or one of `items`."""
        paths = map(self.view.ancestor_path, [self.item, *items] if self.item else [])
        return list(
            {step for ancestor_path in paths for step in ancestor_path} - {INHERITANCE_BREAK}
        )


async def find(read: Read, folder_id: str, document_id: str) -> Target:
    # `always_load_paths` forces ancestor paths to be loaded. An admin's own view does not need
    # them, but explaining other people's access does.
    view = View(read.db, read.access, always_load_paths=True)
    if folder_id:
        return await _folder(read, view, folder_id)
    if document_id:
        return await _document(read, view, document_id)
    return Target(view)


async def _folder(read: Read, view: View, folder_id: str) -> Target:
    folder = await folders.find(read, folder_id)
    roots = await subtrees.roots(read.db, read.access.content_id, folder_id)
    await view.load([folder, *roots])
    inside = [root for root in roots if root["id"] != folder_id]
    # The order in which a deletion checks them: documents, then folders from the deepest up.
    inside.sort(key=lambda root: (root["restricted"] is not None, -_depth(view, root)))
    return Target(
        view,
        folder,
        _ON_FOLDER,
        (*_SHARING, Action.RESTRICT),
        checked_on_delete=inside,
        checked_on_move=inside if inside and await folders.shares_or_restricts(read) else (),
        visible_restricted_ids=await _visible_restricted_ids(view, roots),
    )


async def _document(read: Read, view: View, document_id: str) -> Target:
    document = await content.find_document(read, document_id)
    await view.load([document])
    return Target(
        view,
        document,
        _ON_DOCUMENT,
        _SHARING,
        visible_restricted_ids=await _visible_restricted_ids(view, [document]),
        doctype=await doctypes.of_document(read, document),
        controls=parse(NoteControls, document),
    )


def _depth(view: View, item: Item) -> int:
    return sum(step != INHERITANCE_BREAK for step in view.ancestor_path(item))


async def _visible_restricted_ids(view: View, items: Sequence[Item]) -> frozenset[str]:
    found = await view.look_up(
        folder_id for item in items for folder_id in restricted_folders(view.ancestor_path(item))
    )
    return frozenset(folder_id for folder_id, folder in found.items() if view.sees(folder))
