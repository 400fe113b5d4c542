"""What each caller may know. Every name and text is a marker that occurs nowhere else, as is
every id and address, so a leak is a substring of a reply.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from tests.model.content import Readers, Thing, id_of, is_among
from tests.model.people import Caller
from tests.model.world import FLAGS, Member, Space, in_effect


class Fact(NamedTuple):
    marker: str
    # Whoever does not see this thing, or is not among these readers, must not learn it.
    thing: Thing | None = None
    readers: Readers = None


def facts_of(space: Space) -> Iterator[Fact]:
    yield Fact(space.name)
    yield from (Fact(group.name) for group in space.groups.values())
    for member in space.members.values():
        yield from map(Fact, (member.account.email, member.first_name, member.last_name))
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
    return {
        "workspace": (space.name, space.owner.email, space.archived),
        "member": {
            n: (each.account.email, each.role_id, each.first_name)
            for n, each in space.members.items()
        },
        "role": {role_id: flags & set(FLAGS) for role_id, flags in space.roles.items()},
        "group": {n: (each.name, each.member_ids) for n, each in space.groups.items()},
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


def sight_of(flags: set[str]) -> int:
    held = in_effect(flags)
    return len(held & {"accessws", "viewown", "viewall"}) if "accessws" in held else 0


class Knowledge:
    def __init__(self) -> None:
        self.markers: set[str] = set()
        self._addresses: set[str] = set()
        self._step = 0
        # The last step after which each fact held in each workspace.
        self._held: dict[Space, dict[Fact, int]] = defaultdict(dict)
        self._writers: dict[Space, set[Caller]] = defaultdict(set)
        # How much each member sees, and the step at which that last grew.
        self._sights: dict[Member, tuple[int, int]] = {}

    def marker(self) -> str:
        self.markers.add(marker := f"mark~{len(self.markers)}~")
        return marker

    def keep_address(self, email: str) -> None:
        self.markers.add(email)
        self._addresses.add(email)

    def advance(self, spaces: list[Space], caller: Caller, acted_in: list[Space]) -> None:
        """Take in the state that a step has left."""
        self._step += 1
        for space in spaces:
            facts = [fact for fact in facts_of(space) if fact.marker]
            if space in acted_in:
                facts += [Fact(caller.actor.email), Fact(caller.signer.email)]
                self._writers[space].add(caller)
            self._held[space] |= dict.fromkeys(facts, self._step)
            self.markers.update(fact.marker for fact in facts)
            for member in space.members.values():
                before, since = self._sights.get(member, (-1, 0))
                sight = sight_of(space.roles[member.role_id])
                self._sights[member] = sight, self._step if sight > before else since

    def now(self, space: Space, caller: Caller) -> set[str]:
        """What any route may tell the caller."""
        return self._open_to(space, caller, facts_of(space))

    def in_feed(self, space: Space, caller: Caller) -> set[str]:
        """That, and what held while they could see it. For an admin, whatever has held."""
        if space.shut_to(caller):
            return set()
        since = 0
        if space.lacking(caller, "adminws"):
            _, since = self._sights[space.members[space.member_id(caller.actor)]]
        facts = (fact for fact, step in self._held[space].items() if step >= since)
        # An earlier event by a present member also names whoever signed for them.
        signers = {w.signer.email for w in self._writers[space] if space.member_id(w.actor)}
        return self._open_to(space, caller, facts) | signers

    def leaks(self, replies: list[str], allowed: set[str]) -> list[str]:
        text = "\n".join(replies)
        return [marker for marker in self.markers - allowed if marker in text]

    def _open_to(self, space: Space, caller: Caller, facts: Iterator[Fact]) -> set[str]:
        if space.shut_to(caller):
            return set()
        shown = {*space.home.things, *space.home.deleted_things}
        viewed = {None, *(thing for thing in shown if space.may_view(caller, thing))}
        known = {f.marker for f in facts if f.thing in viewed and is_among(caller.actor, f.readers)}
        # An admin is told who has access, also from above or through a mirror.
        return known | (
            {caller.actor.email} if space.lacking(caller, "adminws") else self._addresses
        )
