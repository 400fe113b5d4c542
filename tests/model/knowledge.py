"""What each caller may know. Every name and text is a marker that occurs nowhere else, as is
every id and address, so a leak is a substring of a reply.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tests.model.content import Readers, Thing, id_of, is_among
from tests.model.faces import roster_for_guests
from tests.model.people import Account, Caller
from tests.model.rights import FLAGS, Share
from tests.model.world import Space

# What members see, and what guests see too.
ROSTER, ENTRANCE = "roster", "entrance"


class Fact(NamedTuple):
    marker: str
    # Whoever does not see this, or is not among these readers, must not learn it.
    about: Thing | Share | str = ROSTER
    readers: Readers = None


def facts_of(space: Space) -> Iterator[Fact]:
    yield Fact(space.name, ENTRANCE)
    yield from (Fact(group.name) for group in space.groups.values())
    for member in space.members.values():
        yield from map(Fact, (member.account.email, member.first_name, member.last_name))
    for share in space.shares:
        people = (each for each in (share.holder, share.giver) if isinstance(each, Account))
        yield from (Fact(each.email, share) for each in people)
    for thing in space.home.things:
        for marker in (thing.code, thing.name, thing.owner.email):
            yield Fact(marker, thing)
        for note in thing.notes:
            editor = note.editor or note.author
            for marker in (f'"{note.key}"', note.text, note.author.email, editor.email):
                yield Fact(marker, thing, note.readers)


def view_of(space: Space, caller: Caller) -> dict:
    """All that the caller sees of a workspace, in the form that `look` and a copy give it."""
    seen = [thing for thing in space.home.things if space.sees(caller, thing)]
    roster = {
        "workspace": (space.name, space.owner.email, space.archived),
        "member": {
            n: (each.account.email, each.role_id, each.first_name)
            for n, each in space.members.items()
        },
        "role": {role_id: flags & set(FLAGS) for role_id, flags in space.roles.items()},
        "group": {n: (each.name, each.member_ids) for n, each in space.groups.items()},
    }
    return (roster_for_guests() if space.is_guest(caller) else roster) | {
        "thing": {
            each.id: (each.name, each.owner.email, each.parent.id if each.parent in seen else None)
            for each in seen
        },
        "note": {
            note.key: (note.text, note.author.email, note.visibility, id_of(note.opener))
            for thing in seen
            for note in thing.notes
            if space.sees_note(caller, note)
        },
    }


def sight_of(space: Space, caller: Caller) -> int:
    held = space.by_role(caller)
    return len(held & {"accessws", "viewown", "viewall"}) if "accessws" in held else 0


def open_to(space: Space, caller: Caller, facts: Iterable[Fact]) -> set[Fact]:
    if space.shut_to(caller):
        return set()
    seen = {
        *([ENTRANCE] if space.is_guest(caller) else [ENTRANCE, ROSTER]),
        *(thing for thing in space.home.things if space.sees(caller, thing)),
        *(share for share in space.shares if space.sees_share(caller, share)),
    }
    return {f for f in facts if f.about in seen and is_among(caller.actor, f.readers)}


class Knowledge:
    def __init__(self) -> None:
        self.markers: set[str] = set()
        self._addresses: set[str] = set()
        # Whatever has held in a workspace, but for what a wall kept out of a mirror.
        self._held: dict[Space, set[Fact]] = defaultdict(set)
        # What an account has been shown there since the sight of its role last grew.
        self._shown: dict[tuple[Space, Account], set[Fact]] = defaultdict(set)
        self._sights: dict[tuple[Space, Account], int] = defaultdict(int)
        self._accounts: list[Account] = []

    def marker(self) -> str:
        self.markers.add(marker := f"mark~{len(self.markers)}~")
        return marker

    def meet(self, account: Account) -> None:
        self.markers.add(account.email)
        self._addresses.add(account.email)
        self._accounts.append(account)

    def advance(self, spaces: list[Space], caller: Caller | None, acted_in: list[Space]) -> None:
        """Take in the state that a step has left."""
        for space in spaces:
            facts = [fact for fact in facts_of(space) if fact.marker]
            if space in acted_in:
                actor, signer = caller.actor, caller.signer
                facts += [Fact(actor.email), Fact(signer.email)]
                facts += [Fact(signer.email, ENTRANCE, frozenset([actor]))]
            walled = {each for each in space.home.things if space.master and each.walls()}
            self._held[space].update(fact for fact in facts if fact.about not in walled)
            self.markers.update(fact.marker for fact in facts)
            for account in self._accounts:
                key, itself = (space, account), Caller(account, account)
                before, self._sights[key] = self._sights[key], sight_of(space, itself)
                if self._sights[key] > before:
                    self._shown[key].clear()
                self._shown[key] |= open_to(space, itself, facts)

    def now(self, space: Space, caller: Caller) -> set[str]:
        """What any route may tell the caller."""
        return self._markers(space, caller, open_to(space, caller, facts_of(space)))

    def in_feed(self, space: Space, caller: Caller) -> set[str]:
        """That, and what held while they could see it. For an admin, whatever has held.

        Of a thing that is now hidden from them, it may give only the id, to say that it has gone.
        """
        is_admin = not space.lacking(caller, "adminws")
        past = self._held[space] if is_admin else self._shown[space, caller.actor]
        gone = set(space.home.deleted_things)
        ids = {thing.code for thing in space.home.things}
        theirs = (fact for fact in past if is_among(caller.actor, fact.readers))
        told = {fact for fact in theirs if fact.about in gone or fact.marker in ids}
        return self._markers(space, caller, told | open_to(space, caller, past))

    def leaks(self, replies: list[str], allowed: set[str]) -> list[str]:
        text = "\n".join(replies)
        return [marker for marker in self.markers - allowed if marker in text]

    def _markers(self, space: Space, caller: Caller, facts: set[Fact]) -> set[str]:
        if space.shut_to(caller):
            return set()
        known = {fact.marker for fact in facts}
        # An admin is told who has access, also from above or through a mirror.
        return known | (
            {caller.actor.email} if space.lacking(caller, "adminws") else self._addresses
        )
