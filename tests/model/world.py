"""The rules of docs/permissions.md over plain dictionaries, written apart from the service.

A method for a call returns every reason to refuse it. With none, it has made the change.
"""

from dataclasses import dataclass, field

ADMINWS_GIVES = {
    *("accessws", "viewall", "viewown", "upload", "editfiles", "purge"),
    *("sharews", "useradmin", "rolesadmin"),
}
FLAGS = sorted({"adminws", *ADMINWS_GIVES})
# Flags of the default roles that no role made here holds, so only `adminws` may hand them out.
UNMODELLED = "unmodelled"

Reasons = set[str]


def reasons(**applies: object) -> Reasons:
    return {code for code, holds in applies.items() if holds}


def in_effect(flags: set[str]) -> set[str]:
    implied = {"adminws": ADMINWS_GIVES, "useradmin": {"sharews"}, "viewall": {"viewown"}}
    return flags.union(*(implied.get(flag, ()) for flag in flags))


@dataclass(eq=False)
class Thing:
    kind: str
    name: str
    owner: str
    parent: "Thing | None"
    id: str = ""

    def is_within(self, folder: "Thing") -> bool:
        return self is folder or bool(self.parent and self.parent.is_within(folder))


@dataclass
class Member:
    email: str
    role_id: int


@dataclass(eq=False)
class Space:
    owner: str
    master: "Space | None" = None
    id: int = 0
    archived: bool = False
    deleted: bool = False
    things: list[Thing] = field(default_factory=list)
    last_role_id: int = 2
    last_member_id: int = 1

    def __post_init__(self) -> None:
        viewer = {"accessws", "viewall", "viewown", UNMODELLED}
        self.roles = {0: {*FLAGS, UNMODELLED}, 1: viewer | {"upload"}, 2: viewer}
        self.members = {1: Member(self.owner, 0)}

    def member_id(self, email: str) -> int | None:
        return next((n for n, member in self.members.items() if member.email == email), None)

    def flags(self, user: str) -> set[str]:
        member_id = self.member_id(user)
        return in_effect(self.roles[self.members[member_id].role_id]) if member_id else set()

    def shut_to(self, user: str) -> Reasons:
        """A refusal that comes before all others, and tells nothing more."""
        if self.deleted or not self.member_id(user):
            return {"not_found"}
        return reasons(missing_flag="accessws" not in self.flags(user))

    def seen_by(self, user: str) -> list[Thing]:
        flags = self.flags(user)
        return [
            thing
            for thing in (self.master or self).things
            if "viewall" in flags or ("viewown" in flags and thing.owner == user)
        ]

    def _writing(self, user: str, flag: str) -> Reasons:
        return reasons(missing_flag=flag not in self.flags(user), workspace_archived=self.archived)

    def _exceeding(self, user: str, *held: set[str]) -> Reasons:
        flags = self.flags(user)
        return reasons(exceeds_own_flags="adminws" not in flags and set().union(*held) - flags)

    def _granting(self, user: str, role_id: int) -> Reasons:
        if role_id not in self.roles:
            return {"not_found"}
        return self._exceeding(user, self.roles[role_id])

    def _managing(self, user: str, member_ids: list[int]) -> Reasons:
        known = [self.members[n] for n in member_ids if n in self.members]
        return (
            self._writing(user, "useradmin")
            | reasons(not_found=len(known) < len(member_ids))
            | self._exceeding(user, *(self.roles[member.role_id] for member in known))
        )

    def _is_in_use(self, role_id: int) -> bool:
        return any(member.role_id == role_id for member in self.members.values())

    def _touching(self, user: str, flag: str, *things: Thing | None) -> Reasons:
        hidden = [thing for thing in things if thing and thing not in self.seen_by(user)]
        return self._writing(user, flag) | reasons(not_found=hidden, mirror_read_only=self.master)

    def add_role(self, user: str, flags: set[str]) -> Reasons:
        if not (why := self._writing(user, "rolesadmin") | self._exceeding(user, flags)):
            self.last_role_id += 1
            self.roles[self.last_role_id] = flags
        return why

    def switch_flag(self, user: str, role_id: int, flag: str, on: bool) -> Reasons:
        held = self.roles.get(role_id, set())
        why = self._writing(user, "rolesadmin") | reasons(not_found=role_id not in self.roles)
        if (flag in held) != on:
            why |= reasons(admin_role_fixed=role_id == 0)
            why |= self._exceeding(user, {flag} - held, held if self._is_in_use(role_id) else set())
        if not why:
            self.roles[role_id] = held | {flag} if on else held - {flag}
        return why

    def delete_role(self, user: str, role_id: int) -> Reasons:
        why = self._writing(user, "rolesadmin") | reasons(
            not_found=role_id not in self.roles,
            admin_role_fixed=role_id == 0,
            role_in_use=self._is_in_use(role_id),
        )
        if not why:
            del self.roles[role_id]
        return why

    def add_member(self, user: str, email: str, role_id: int) -> Reasons:
        why = self._writing(user, "sharews") | self._granting(user, role_id)
        if not (why := why | reasons(already_member=self.member_id(email))):
            self.last_member_id += 1
            self.members[self.last_member_id] = Member(email, role_id)
        return why

    def set_role(self, user: str, member_ids: list[int], role_id: int) -> Reasons:
        why = self._managing(user, member_ids) | self._granting(user, role_id)
        why |= reasons(owner_fixed=role_id != 0 and self.member_id(self.owner) in member_ids)
        for member_id in [] if why else member_ids:
            self.members[member_id].role_id = role_id
        return why

    def remove_members(self, user: str, member_ids: list[int]) -> Reasons:
        why = self._managing(user, member_ids)
        why |= reasons(owner_fixed=self.member_id(self.owner) in member_ids)
        for member_id in [] if why else member_ids:
            del self.members[member_id]
        return why

    def archive(self, user: str, archived: bool) -> Reasons:
        if not (why := reasons(missing_flag="adminws" not in self.flags(user))):
            self.archived = archived
        return why

    def hand_over(self, user: str, heir: str) -> Reasons:
        if heir == self.owner:
            return reasons(missing_flag="adminws" not in self.flags(user))
        why = self._writing(user, "adminws")
        why |= reasons(owner_only=user != self.owner, owner_not_member=not self.member_id(heir))
        if not why:
            self.owner, self.members[self.member_id(heir)].role_id = heir, 0
        return why

    def mirror(self, user: str) -> Reasons:
        return reasons(missing_flag="adminws" not in self.flags(user), mirror_of_mirror=self.master)

    def delete(self, user: str, everywhere: list["Space"]) -> Reasons:
        mirrors = [each for each in everywhere if each.master is self and not each.deleted]
        why = reasons(owner_only=user != self.owner, has_mirrors=mirrors)
        self.deleted = not why
        return why

    def add_thing(self, user: str, thing: Thing) -> Reasons:
        if not (why := self._touching(user, "upload", thing.parent)):
            self.things.append(thing)
        return why

    def rename(self, user: str, thing: Thing, name: str) -> Reasons:
        flag = "upload" if thing.owner == user else "editfiles"
        if not (why := self._touching(user, flag, thing)):
            thing.name = name
        return why

    def move(self, user: str, thing: Thing, parent: Thing | None) -> Reasons:
        flag = "upload" if thing.owner == user else "editfiles"
        # To stay where it is, a thing need not see its parent.
        why = self._touching(user, flag, thing, None if parent is thing.parent else parent)
        if not (why := why | reasons(folder_cycle=parent and parent.is_within(thing))):
            thing.parent = parent
        return why

    def delete_thing(self, user: str, thing: Thing) -> Reasons:
        gone = [each for each in self.things if each.is_within(thing)]
        why = self._touching(user, "upload" if thing.owner == user else "purge", thing)
        if any(each.owner != user for each in gone):
            why |= self._writing(user, "purge")
        if not why:
            self.things = [each for each in self.things if each not in gone]
        return why
