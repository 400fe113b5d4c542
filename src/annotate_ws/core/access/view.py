"""Which folders and documents (items) a caller sees, and what they may do with each.

This is the only definition of those rules. A query may narrow down its candidates, but every item
that is served must be checked by a `View`.

Rights on an item follow from its ancestor path: its id and then its ancestors' ids, nearest first,
with `INHERITANCE_BREAK` after each restricted folder. If folder B is restricted, a document at
A/B/doc has the path

    ("doc", "B", "|", "A")

The caller gets the rights of their shares on the ids before the first break, here "doc" and "B".
Their workspace role counts only if there is no break, or if it bypasses restrictions.

Rights are worked out by walking up at read time. Nothing is copied to the items below a share or a
restricted folder, so setting either writes one row.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from annotate_ws.core.access.flags import ContentVisibility
from annotate_ws.core.access.items import (
    Item,
    ItemRow,
    SomeItem,
    TreeNode,
    is_restricted,
    may_be_folder,
    parent_of,
)
from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.core.access.repository import grants
from annotate_ws.core.access.snapshot import ShareGrant
from annotate_ws.kit.slices import in_slices
from annotate_ws.storage.db.connection import Connection

INHERITANCE_BREAK = "|"

AncestorPath = tuple[str, ...]

# For more items than this, it is quicker to fetch all of an account's shares.
_MAX_IDS_PER_QUERY = 5000


class RevealingShare(NamedTuple):
    """A share that shows its holder something that they would not see without it."""

    grant: ShareGrant
    visibility: ContentVisibility


def parent_path(ancestor_path: AncestorPath) -> AncestorPath:
    """Return the ancestor path of an item's parent, given the item's own."""
    return ancestor_path[2:] if ancestor_path[1:2] == (INHERITANCE_BREAK,) else ancestor_path[1:]


def restricted_folders(ancestor_path: AncestorPath) -> set[str]:
    """Return the ids of the restricted folders in an ancestor path."""
    return {
        ancestor_path[index - 1]
        for index, step in enumerate(ancestor_path)
        if step == INHERITANCE_BREAK
    }


def view_key(access: Access) -> Hashable:
    """Return a key for what the caller sees. At one revision, equal keys mean equal replies."""
    snapshot, visibility = access.snapshot, access.visibility
    if snapshot.has_item_permissions:
        return visibility, access.oversees, access.caller.actor.id, snapshot.last_expiry
    return visibility, visibility is ContentVisibility.OWN_CONTENT and access.caller.actor.id


class View:
    """One caller's rights on items, valid for one transaction.

    The checks run no queries, so first pass the items to `load`, which fetches what they need. With
    `always_load_paths`, a workspace with item permissions gets ancestor paths even if this caller's
    rights do not depend on them, because the events of a write store them.
    """

    def __init__(self, db: Connection, access: Access, *, always_load_paths: bool = False) -> None:
        snapshot = access.snapshot
        self.access = access
        # Whether the workspace role alone decides what the caller sees.
        self.is_uniform = not snapshot.has_item_permissions or access.bypasses_restrictions
        self.sees_all = self.is_uniform and access.visibility is ContentVisibility.ALL_CONTENT
        self._needs_paths = snapshot.has_item_permissions and (
            always_load_paths or snapshot.holds_shares or not self.is_uniform
        )
        self._db = db
        self._actor_id = access.caller.actor.id
        # The ancestor path of each loaded folder, by its id. None is the top level.
        self._paths: dict[str | None, AncestorPath] = {None: ()}
        # The caller's shares, by the id of the shared item.
        self._grants: dict[str, tuple[ShareGrant, ...]] = {}
        # The items for which `_grants` is complete. None means all items.
        self._fetched_ids: set[str] | None = set() if snapshot.holds_shares else None
        # Cached results of `rights_at` and `sees_at`.
        self._rights: dict[Hashable, Access] = {}
        self._seen: dict[tuple[Access, bool], bool] = {}

    async def load(self, items: Sequence[TreeNode]) -> None:
        """Fetch these items' ancestors and the caller's shares on them, in at most two queries."""
        if not self._needs_paths:
            return
        folders = {item["id"]: item for item in items if may_be_folder(item)}
        parent_ids = {parent_of(item) for item in items}
        if missing := [i for i in parent_ids if i and i not in self._paths and i not in folders]:
            rows = await grants.folders_above(self._db, self.access.content_id, missing)
            folders = {row["id"]: row for row in rows} | folders
        async for some in in_slices(list(folders)):
            for folder_id in some:
                self._add_paths(folder_id, folders)
        if self._fetched_ids is not None:
            await self._fetch_grants(
                {*folders, *(item["id"] for item in items)} - self._fetched_ids
            )

    async def look_up(
        self, item_ids: Iterable[str], *, trashed_too: bool = False
    ) -> dict[str, ItemRow]:
        """Fetch and load items by id. Returns those that exist, even if the caller sees none."""
        if not (wanted := list(set(item_ids))):
            return {}
        rows = await grants.items_by_id(
            self._db, self.access.content_id, wanted, trashed_too=trashed_too
        )
        await self.load(rows)
        return {row["id"]: row for row in rows}

    def ancestor_path(self, item: TreeNode) -> AncestorPath:
        """Return a loaded item's path, or an empty one if no share or restriction can matter."""
        if not self._needs_paths:
            return ()
        breaks_inheritance = is_restricted(item) or item["sealed"]
        own = (item["id"], INHERITANCE_BREAK) if breaks_inheritance else (item["id"],)
        return own + self._paths[parent_of(item)]

    def rights(self, item: TreeNode | None) -> Access:
        """Return the caller's rights on an item and, for a folder, in it. None is the top level."""
        return self.access if item is None else self.rights_at(self.ancestor_path(item))

    def rights_at(self, ancestor_path: AncestorPath, *, skip_own: bool = False) -> Access:
        """Return the rights at an ancestor path. `skip_own` ignores shares on the item itself."""
        if not ancestor_path:
            return self.access
        end = ancestor_path.index(INHERITANCE_BREAK) if INHERITANCE_BREAK in ancestor_path else None
        held = self._grants
        shared = tuple(step for step in ancestor_path[skip_own:end] if step in held) if held else ()
        # The rights depend only on the shared items before the first break, the nearest restricted
        # folder, and whether the item itself is shared. So many items have one `Access` in common.
        key = shared, end and ancestor_path[end - 1], shared[:1] == ancestor_path[:1]
        if (rights := self._rights.get(key)) is None:
            reaching = tuple(grant for step in shared for grant in held[step])
            rights = self._rights[key] = self.access.at(
                reaching, key[1] or None, is_shared_directly=key[2]
            )
        return rights

    def sees(self, item: Item) -> bool:
        return self.sees_all or self.sees_at(self.ancestor_path(item), item["owner_id"])

    async def seen_among(self, items: list[SomeItem]) -> list[SomeItem]:
        """Load the items, and return those that the caller sees."""
        await self.load(items)
        if self.sees_all:
            return items
        return [item async for some in in_slices(items) for item in some if self.sees(item)]

    def sees_at(self, ancestor_path: AncestorPath, owner_id: int) -> bool:
        rights = self.rights_at(ancestor_path)
        key = rights, owner_id == self._actor_id
        if (seen := self._seen.get(key)) is None:
            seen = self._seen[key] = rights.allows(Action.VIEW_CONTENT, owner_id)
        return seen

    def hides_parent(self, item: Item) -> bool:
        """Whether the caller cannot see the item's parent, and so is shown it at the top level."""
        return not self.sees_all and self.hides_above(
            self.ancestor_path(item), item["parent_owner_id"]
        )

    def hides_above(self, ancestor_path: AncestorPath, parent_owner_id: int | None) -> bool:
        """Like `hides_parent`, for an item that is known by its ancestor path."""
        return parent_owner_id is not None and not self.sees_at(
            parent_path(ancestor_path), parent_owner_id
        )

    async def all_grants(self) -> list[ShareGrant]:
        """Return every live share that the caller holds in the workspace."""
        await self._fetch_grants(None)
        return [grant for on_item in self._grants.values() for grant in on_item]

    async def revealing_shares(self) -> list[RevealingShare]:
        """Return the shares that, together with the role, account for all that the caller sees.

        There is at most one for each item, in order of item id.
        """
        if self.is_uniform:
            return []
        items = await self.look_up(grant.item_id for grant in await self.all_grants())
        found = (self._revealing_share(items[item_id]) for item_id in sorted(items))
        return [revealing_share for revealing_share in found if revealing_share]

    def with_only_shares(self, revealing_shares: Iterable[RevealingShare]) -> "View":
        """Return a view that knows only these shares, for judging past events.

        It sees the same items now. It lacks the redundant shares, which could have revealed more at
        an earlier time.
        """
        view = View(self._db, self.access)
        view._paths, view._fetched_ids = self._paths, None
        view._grants = {grant.item_id: (grant,) for grant, _ in revealing_shares}
        return view

    def for_caller(self, access: Access, held: Iterable[ShareGrant]) -> "View":
        """Return another caller's view of the loaded items, given their shares on those paths."""
        view = View(self._db, access)
        view._paths, view._fetched_ids = self._paths, None
        for grant in held:
            view._grants[grant.item_id] = (*view._grants.get(grant.item_id, ()), grant)
        return view

    def _revealing_share(self, item: ItemRow) -> RevealingShare | None:
        """Return the caller's widest share on the item, unless they see as much without it."""

        def visibility(grant: ShareGrant) -> ContentVisibility:
            return (
                ContentVisibility.through_share(grant.role_flags)
                if item["is_folder"]
                else ContentVisibility.WORKSPACE
            )

        best = max(self._grants[item["id"]], key=lambda grant: (visibility(grant), -grant.since))
        without = self.rights_at(self.ancestor_path(item), skip_own=True)
        if visibility(best) > without.visibility or not without.allows(
            Action.VIEW_CONTENT, item["owner_id"]
        ):
            return RevealingShare(best, visibility(best))
        return None

    def _add_paths(self, folder_id: str | None, folders: Mapping[str, TreeNode]) -> None:
        """Work out the ancestor path of a folder, and of its ancestors that have none yet."""
        unknown = []
        while folder_id not in self._paths:
            unknown.append(folder := folders[folder_id or ""])
            folder_id = parent_of(folder)
        for folder in reversed(unknown):
            self._paths[folder["id"]] = self.ancestor_path(folder)

    async def _fetch_grants(self, item_ids: set[str] | None) -> None:
        """Fetch the caller's shares on these items or, with None, on all items."""
        if self._fetched_ids is None or item_ids == set():
            return
        ids = None if item_ids is None or len(item_ids) > _MAX_IDS_PER_QUERY else [*item_ids]
        found = await grants.of_account(self._db, self.access.snapshot, self._actor_id, ids)
        found.sort(key=lambda grant: grant.item_id)
        for item_id, on_item in groupby(found, key=lambda grant: grant.item_id):
            self._grants[item_id] = tuple(on_item)
        self._fetched_ids = None if ids is None else self._fetched_ids.union(ids)
