"""What a caller sees of a workspace's folders and documents, and may do with each.

This is the only definition. Queries may narrow down what they fetch, but every thing that is
served has been put to a `View`.

A thing's trail is its id and then its ancestors' ids, with `WALL` after each restricted folder.
Rights are the shares along the trail up to the first wall and, if there is none, the workspace
role. Nothing is stored with the things below a share or a wall, so setting one writes one row.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from annotate_ws.core.access.flags import Sight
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
from annotate_ws.core.access.snapshot import Holding
from annotate_ws.kit.slices import in_slices
from annotate_ws.storage.db.connection import Connection

WALL = "|"

Trail = tuple[str, ...]

# Past this many things, it is quicker to fetch all of an account's shares.
_MOST_ITEMS_TO_ASK_ABOUT = 5000


class Opening(NamedTuple):
    """A share that shows its holder something that they would not see without it."""

    holding: Holding
    sight: Sight


def above(trail: Trail) -> Trail:
    """The trail of a thing's parent."""
    return trail[2:] if trail[1:2] == (WALL,) else trail[1:]


def walls(trail: Trail) -> set[str]:
    """The restricted folders along a trail."""
    return {trail[index - 1] for index, step in enumerate(trail) if step == WALL}


def sameness(access: Access) -> Hashable:
    """At one revision, callers with equal values get equal replies."""
    standing, sight = access.standing, access.sight
    if standing.is_divided:
        return sight, access.oversees, access.caller.actor.id, standing.lapsed_at
    return sight, sight is Sight.OWN_CONTENT and access.caller.actor.id


class View:
    """Good for one transaction. It must `learn` of a thing before it is asked about it."""

    def __init__(self, db: Connection, access: Access, *, for_events: bool = False) -> None:
        standing = access.standing
        self.access = access
        # Whether the workspace role alone decides what the caller sees.
        self.is_uniform = not standing.is_divided or access.passes_walls
        self.sees_all = self.is_uniform and access.sight is Sight.ALL_CONTENT
        self._traces = standing.is_divided and (
            for_events or standing.holds_shares or not self.is_uniform
        )
        self._db = db
        self._actor_id = access.caller.actor.id
        self._trails: dict[str | None, Trail] = {None: ()}
        self._held: dict[str, tuple[Holding, ...]] = {}
        # The items whose shares are in `_held`. None once all are.
        self._asked: set[str] | None = set() if standing.holds_shares else None
        self._rights: dict[Hashable, Access] = {}
        self._seen: dict[tuple[Access, bool], bool] = {}

    async def learn(self, things: Sequence[TreeNode]) -> None:
        """Fetch what is above these things, and the caller's shares there, in two queries."""
        if not self._traces:
            return
        folders = {thing["id"]: thing for thing in things if may_be_folder(thing)}
        parent_ids = {parent_of(thing) for thing in things}
        if missing := [i for i in parent_ids if i and i not in self._trails and i not in folders]:
            rows = await grants.folders_above(self._db, self.access.content_id, missing)
            folders = {row["id"]: row for row in rows} | folders
        async for some in in_slices(list(folders)):
            for folder_id in some:
                self._trace(folder_id, folders)
        if self._asked is not None:
            await self._ask({*folders, *(thing["id"] for thing in things)} - self._asked)

    async def look_up(
        self, item_ids: Iterable[str], *, trashed_too: bool = False
    ) -> dict[str, ItemRow]:
        """Those of these folders and documents that exist, seen or not, and learnt."""
        if not (wanted := list(set(item_ids))):
            return {}
        rows = await grants.things(
            self._db, self.access.content_id, wanted, trashed_too=trashed_too
        )
        await self.learn(rows)
        return {row["id"]: row for row in rows}

    def trail(self, thing: TreeNode) -> Trail:
        """Empty where no share or wall can matter."""
        if not self._traces:
            return ()
        is_wall = is_restricted(thing) or thing["sealed"]
        own = (thing["id"], WALL) if is_wall else (thing["id"],)
        return own + self._trails[parent_of(thing)]

    def rights(self, thing: TreeNode | None) -> Access:
        """On a thing and, for a folder, in it. None is the top level."""
        return self.access if thing is None else self.rights_at(self.trail(thing))

    def rights_at(self, trail: Trail, *, but_its_own: bool = False) -> Access:
        if not trail:
            return self.access
        end = trail.index(WALL) if WALL in trail else None
        held = self._held
        shared = tuple(step for step in trail[but_its_own:end] if step in held) if held else ()
        key = shared, end and trail[end - 1], shared[:1] == trail[:1]
        if (rights := self._rights.get(key)) is None:
            reaching = tuple(holding for step in shared for holding in held[step])
            rights = self._rights[key] = self.access.at(reaching, key[1] or None, is_given=key[2])
        return rights

    def sees(self, thing: Item) -> bool:
        return self.sees_all or self.sees_at(self.trail(thing), thing["owner_id"])

    async def seen_among(self, things: list[SomeItem]) -> list[SomeItem]:
        """Learns of them first."""
        await self.learn(things)
        if self.sees_all:
            return things
        return [thing async for some in in_slices(things) for thing in some if self.sees(thing)]

    def sees_at(self, trail: Trail, owner_id: int) -> bool:
        rights = self.rights_at(trail)
        key = rights, owner_id == self._actor_id
        if (seen := self._seen.get(key)) is None:
            seen = self._seen[key] = rights.allows(Action.VIEW_CONTENT, owner_id)
        return seen

    def hides_parent(self, thing: Item) -> bool:
        """Then the thing shows at top level."""
        return not self.sees_all and self.hides_above(self.trail(thing), thing["parent_owner_id"])

    def hides_above(self, trail: Trail, parent_owner_id: int | None) -> bool:
        return parent_owner_id is not None and not self.sees_at(above(trail), parent_owner_id)

    async def all_held(self) -> list[Holding]:
        """Every share that the caller holds here."""
        await self._ask(None)
        return [holding for on_item in self._held.values() for holding in on_item]

    async def openings(self) -> list[Opening]:
        """With the role, these account for all that the caller sees. One an item, by its id."""
        if self.is_uniform:
            return []
        items = await self.look_up(holding.item_id for holding in await self.all_held())
        found = (self._opening(items[item_id]) for item_id in sorted(items))
        return [opening for opening in found if opening]

    def only_through(self, openings: Iterable[Opening]) -> "View":
        """The same sight today, with no share that could have shown more at an earlier time."""
        view = View(self._db, self.access)
        view._trails, view._asked = self._trails, None
        view._held = {holding.item_id: (holding,) for holding, _ in openings}
        return view

    def for_another(self, access: Access, held: Iterable[Holding]) -> "View":
        """Someone else's view of what this has learnt, given the shares that they hold there."""
        view = View(self._db, access)
        view._trails, view._asked = self._trails, None
        for holding in held:
            view._held[holding.item_id] = (*view._held.get(holding.item_id, ()), holding)
        return view

    def _opening(self, item: ItemRow) -> Opening | None:
        def sight(holding: Holding) -> Sight:
            return Sight.through_share(holding.role_flags) if item["is_folder"] else Sight.WORKSPACE

        best = max(self._held[item["id"]], key=lambda holding: (sight(holding), -holding.since))
        without = self.rights_at(self.trail(item), but_its_own=True)
        if sight(best) > without.sight or not without.allows(Action.VIEW_CONTENT, item["owner_id"]):
            return Opening(best, sight(best))
        return None

    def _trace(self, folder_id: str | None, folders: Mapping[str, TreeNode]) -> None:
        unknown = []
        while folder_id not in self._trails:
            unknown.append(folder := folders[folder_id or ""])
            folder_id = parent_of(folder)
        for folder in reversed(unknown):
            self._trails[folder["id"]] = self.trail(folder)

    async def _ask(self, item_ids: set[str] | None) -> None:
        if self._asked is None or item_ids == set():
            return
        few = None if item_ids is None or len(item_ids) > _MOST_ITEMS_TO_ASK_ABOUT else [*item_ids]
        found = await grants.of_account(self._db, self.access.standing, self._actor_id, few)
        found.sort(key=lambda holding: holding.item_id)
        for item_id, on_item in groupby(found, key=lambda holding: holding.item_id):
            self._held[item_id] = tuple(on_item)
        self._asked = None if few is None else self._asked.union(few)
