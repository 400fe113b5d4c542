"""Random calls. Each names a method of both the model and the faces, with its arguments."""

from collections.abc import Callable, Collection
from math import inf
from random import Random

from tests.model.content import VISIBILITIES, Note, Thing
from tests.model.people import Account, Caller
from tests.model.rights import FLAGS, Share
from tests.model.world import Space

# The flags that decide what one sees are switched more often than the rest.
_SWITCHED = [*FLAGS, *["viewall"] * 6, "viewown", "accessws"]
FOR_MEMBERS = {
    "create": 1, "detach": 1, "retitle": 1, "archive": 2, "hand_over": 3, "delete": 1,
    "add_role": 1, "switch_flag": 6, "delete_role": 2,
    "add_member": 5, "set_role": 4, "remove_members": 2, "put_group": 4, "delete_group": 1,
}  # fmt: skip
LEGACY_ONLY = {"invite": 2, "admit": 3, "discard": 2}
WEIGHTS = FOR_MEMBERS | LEGACY_ONLY | {
    "add_thing": 8, "rename": 3, "move": 12, "delete_thing": 2,
    "add_note": 9, "edit_note": 2, "show_note": 5, "delete_note": 2,
    "share": 7, "change_share": 4, "end_share": 2, "expire": 3, "restrict": 5,
}  # fmt: skip
STEPS = sum(WEIGHTS.values())


def some_flags(dice: Random) -> set[str]:
    """A role that lets its members in to work, and leaves them short of something."""
    coins = {flag for flag in FLAGS if dice.random() < 0.5}
    return coins - {"adminws"} | {"accessws", "viewown", "upload", "annotate"}


class Arguments:
    """A method for each operation. It raises `IndexError` if there is nothing to do it to."""

    def __init__(
        self,
        dice: Random,
        marker: Callable[[], str],
        accounts: list[Account],
        caller: Caller,
        space: Space,
    ) -> None:
        self._dice, self._marker, self._accounts = dice, marker, accounts
        self._actor, self._space = caller.actor, space

    def _rarely(self) -> bool:
        return self._dice.random() < 0.08

    def _id(self, ids: Collection[int], last: int) -> int:
        """Now and then one that is gone, or not yet given."""
        return self._dice.randint(1, last + 1) if self._rarely() else self._dice.choice(list(ids))

    def _role(self) -> int:
        return self._id(self._space.roles, self._space.last_role_id)

    def _group(self) -> int:
        return self._id(self._space.groups, self._space.last_group_id)

    def _members(self) -> list[int]:
        space, count = self._space, self._dice.choice([1, 1, 2])
        return sorted({self._id(space.members, space.last_member_id) for _ in range(count)})

    def _thing(self, *kinds: str) -> Thing:
        home = self._space.home
        things = home.deleted_things if self._rarely() else home.things
        return self._dice.choice([each for each in things if each.kind in kinds or not kinds])

    def _parent(self) -> Thing | None:
        return self._thing("folder") if self._dice.random() < 0.7 else None

    def _note(self) -> Note:
        return self._dice.choice([note for each in self._space.home.things for note in each.notes])

    def _share(self) -> Share:
        return self._dice.choice(self._space.ended_shares if self._rarely() else self._space.shares)

    def _until(self) -> float:
        return self._dice.choice([2200, 2300, inf])

    def create(self):
        return [Space(self._marker(), self._actor, self._dice.choice([None, *[self._space] * 3]))]

    def detach(self):
        return [self._dice.choice(self._space.mirrors)]

    def retitle(self):
        return [self._marker()]

    def archive(self):
        return [not self._space.archived]

    def hand_over(self):
        return [self._dice.choice(self._accounts)]

    def delete(self):
        return []

    def add_role(self):
        return [some_flags(self._dice)]

    def switch_flag(self):
        role_id, flag = self._role(), self._dice.choice(_SWITCHED)
        return [role_id, flag, (flag in self._space.roles.get(role_id, ())) == self._rarely()]

    def delete_role(self):
        return [self._role()]

    def add_member(self):
        return [self._dice.choice(self._accounts), self._role(), self._marker()]

    def set_role(self):
        return [self._members(), self._role()]

    def remove_members(self):
        return [self._members()]

    def put_group(self):
        group_id = self._group() if self._dice.random() < 0.5 else None
        return [group_id, self._marker(), self._members()]

    def delete_group(self):
        return [self._group()]

    def add_thing(self):
        kind, file = self._dice.choice([("folder", ""), ("document", self._marker())])
        restricted = kind == "folder" and self._dice.random() < 0.2
        return [Thing(kind, self._marker(), self._actor, self._parent(), file, restricted)]

    def rename(self):
        return [self._thing(), self._marker()]

    def move(self):
        return [self._thing(), self._parent()]

    def delete_thing(self):
        return [self._thing()]

    def share(self):
        thing = self._thing("folder") if self._dice.random() < 0.4 else self._thing()
        holder = self._group() if self._dice.random() < 0.3 else self._dice.choice(self._accounts)
        return [Share(thing, holder, self._role(), self._until())]

    def change_share(self):
        share = self._share()
        return [share, self._dice.choice([share.role_id, self._role()]), self._until()]

    def end_share(self):
        return [self._share()]

    def invite(self):
        return [self._thing("folder"), self._dice.choice(self._accounts)]

    def admit(self):
        thing = self._thing()
        return [thing, self._dice.choice(self._accounts) if thing.kind == "folder" else None]

    def discard(self):
        given = [share.thing for share in self._space.shares if share.holder == self._actor]
        documents = [thing for thing in given if thing.kind == "document"]
        return [
            self._dice.choice(documents) if self._dice.random() < 0.9 else self._thing("document")
        ]

    def restrict(self):
        folder = self._thing("folder")
        return [folder, not folder.restricted]

    def add_note(self):
        answered = self._note() if self._dice.random() < 0.6 else None
        document = answered.document if answered else self._thing("document")
        visibility = self._dice.choice([None, "feedback", *VISIBILITIES])
        return [Note(document, self._marker(), self._actor, None), visibility, answered]

    def edit_note(self):
        return [self._note(), self._marker()]

    def show_note(self):
        note = self._note()
        return [
            note.opener if note.opener and self._dice.random() < 0.5 else note,
            self._dice.choice(VISIBILITIES),
        ]

    def delete_note(self):
        return [self._note()]
