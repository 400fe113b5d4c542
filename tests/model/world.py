"""The rules of docs/permissions.md over plain objects, written apart from the service.

A method for a call returns every reason to refuse it. With none, it has made the change.
"""

from dataclasses import dataclass, field

from tests.model.content import VISIBILITIES, Note, Thing, is_among, reaches_further
from tests.model.people import Account, Caller

ADMINWS_GIVES = {
    *("accessws", "viewall", "viewown", "upload", "editfiles", "purge"),
    *("sharews", "useradmin", "rolesadmin"),
}
FLAGS = sorted({"adminws", "annotate", "moderatenotes", "downloaddocs", *ADMINWS_GIVES})
# Each stands for the further flags that a default role brings, and no role made here holds.
UNMODELLED = OF_VIEWERS, OF_USERS, OF_ADMINS = "of viewers", "of users", "of admins"

Reasons = set[str]


def reasons(**applies: object) -> Reasons:
    return {code for code, holds in applies.items() if holds}


def in_effect(flags: set[str]) -> set[str]:
    implied = {"adminws": ADMINWS_GIVES, "useradmin": {"sharews"}, "viewall": {"viewown"}}
    return flags.union(*(implied.get(flag, ()) for flag in flags))


@dataclass(eq=False)
class Member:
    account: Account
    role_id: int
    first_name: str = ""
    last_name: str = ""


@dataclass
class Group:
    name: str
    member_ids: set[int]


@dataclass(eq=False)
class Space:
    name: str
    owner: Account = field(repr=False)
    master: "Space | None" = field(default=None, repr=False)
    id: int = 0

    def __post_init__(self) -> None:
        viewer = {"accessws", "viewall", "viewown", "annotate", OF_VIEWERS}
        user = viewer | {"upload", "downloaddocs", OF_USERS}
        self.roles = {0: {*FLAGS, *UNMODELLED}, 1: user, 2: viewer}
        self.members = {1: Member(self.owner, 0, last_name=self.owner.last_name)}
        self.groups: dict[int, Group] = {}
        self.things: list[Thing] = []
        self.deleted_things: list[Thing] = []
        self.mirrors: list[Space] = []
        self.last_role_id, self.last_member_id, self.last_group_id = 2, 1, 0
        self.archived = self.deleted = False
        self.began_as_mirror = self.master is not None

    # Rights

    @property
    def home(self) -> "Space":
        """The workspace whose content this one shows."""
        return self.master or self

    def member_id(self, account: Account) -> int | None:
        return next((n for n, member in self.members.items() if member.account == account), None)

    def is_overseen_by(self, caller: Caller) -> bool:
        return caller.actor.administers(self.owner)

    def flags(self, caller: Caller, on: Thing | None = None) -> set[str]:
        """What the caller holds on a thing or, with none, at the top. Every rule asks here.

        A role holds alike on everything in its workspace.
        """
        if self.is_overseen_by(caller):
            return self.roles[0]
        member_id = self.member_id(caller.actor)
        return in_effect(self.roles[self.members[member_id].role_id]) if member_id else set()

    def shut_to(self, caller: Caller) -> Reasons:
        """A refusal that comes before all others, and tells nothing more."""
        if not caller.signer.administers(caller.actor):
            return {"cannot_act_for"}
        is_inside = self.member_id(caller.actor) or self.is_overseen_by(caller)
        if self.deleted or not is_inside or not caller.reaches(self.owner):
            return {"not_found"}
        return self.lacking(caller, "accessws")

    def lacking(self, caller: Caller, flag: str, on: Thing | None = None) -> Reasons:
        return reasons(missing_flag=flag not in self.flags(caller, on))

    def may_view(self, caller: Caller, thing: Thing) -> bool:
        """Whether the caller's rights cover it, even if it is gone."""
        flag = "viewown" if thing.owner == caller.actor else "viewall"
        return flag in self.flags(caller, thing)

    def sees(self, caller: Caller, thing: Thing) -> bool:
        return thing in self.home.things and self.may_view(caller, thing)

    def sees_note(self, caller: Caller, note: Note) -> bool:
        is_there = self.sees(caller, note.document) and note in note.document.notes
        return is_there and is_among(caller.actor, note.readers)

    def _writing(self, caller: Caller, flag: str, on: Thing | None = None) -> Reasons:
        return self.lacking(caller, flag, on) | reasons(workspace_archived=self.archived)

    def _exceeding(self, caller: Caller, *held: set[str]) -> Reasons:
        flags = self.flags(caller)
        return reasons(exceeds_own_flags="adminws" not in flags and set().union(*held) - flags)

    def _granting(self, caller: Caller, role_id: int) -> Reasons:
        if role_id not in self.roles:
            return {"not_found"}
        return self._exceeding(caller, self.roles[role_id])

    def _managing(self, caller: Caller, member_ids: list[int]) -> Reasons:
        known = [self.members[n] for n in member_ids if n in self.members]
        return (
            self.lacking(caller, "useradmin")
            | reasons(not_found=len(known) < len(member_ids))
            | self._exceeding(caller, *(self.roles[member.role_id] for member in known))
        )

    def _gives_more(self, role_id: int, member_ids: list[int]) -> bool:
        given = in_effect(self.roles.get(role_id, set()))
        held = (self.roles[each.role_id] for n, each in self.members.items() if n in member_ids)
        return "accessws" in given and any(given - in_effect(flags) for flags in held)

    def _is_in_use(self, role_id: int) -> bool:
        return any(member.role_id == role_id for member in self.members.values())

    def _touching(self, caller: Caller, flag: str, thing: Thing | None) -> Reasons:
        hidden = thing and not self.sees(caller, thing)
        why = reasons(not_found=hidden, mirror_read_only=self.master)
        return why | self._writing(caller, flag, thing)

    def _changing(self, caller: Caller, thing: Thing, others_flag: str = "editfiles") -> Reasons:
        flag = "upload" if thing.owner == caller.actor else others_flag
        return self._touching(caller, flag, thing)

    def _changing_note(self, caller: Caller, note: Note) -> Reasons:
        flag = "annotate" if note.author == caller.actor else "moderatenotes"
        hidden = not self.sees_note(caller, note)
        return self._touching(caller, flag, note.document) | reasons(not_found=hidden)

    # Roles, members and groups

    def add_role(self, caller: Caller, flags: set[str]) -> Reasons:
        if not (why := self._writing(caller, "rolesadmin") | self._exceeding(caller, flags)):
            self.last_role_id += 1
            self.roles[self.last_role_id] = flags
        return why

    def switch_flag(self, caller: Caller, role_id: int, flag: str, on: bool) -> Reasons:
        held = self.roles.get(role_id, set())
        why = self.lacking(caller, "rolesadmin") | reasons(not_found=role_id not in self.roles)
        if (flag in held) != on:
            at_stake = held if self._is_in_use(role_id) else set()
            why |= reasons(admin_role_fixed=role_id == 0, workspace_archived=on and self.archived)
            why |= self._exceeding(caller, {flag} - held, at_stake)
        if not why:
            self.roles[role_id] = held | {flag} if on else held - {flag}
        return why

    def delete_role(self, caller: Caller, role_id: int) -> Reasons:
        why = self._writing(caller, "rolesadmin") | reasons(
            not_found=role_id not in self.roles,
            admin_role_fixed=role_id == 0,
            role_in_use=self._is_in_use(role_id),
        )
        if not why:
            del self.roles[role_id]
        return why

    def add_member(self, caller: Caller, account: Account, role_id: int, name: str) -> Reasons:
        why = self._writing(caller, "sharews") | self._granting(caller, role_id)
        if not (why := why | reasons(already_member=self.member_id(account))):
            last_name = account.last_name if account.tenant == caller.actor.tenant else ""
            self.last_member_id += 1
            self.members[self.last_member_id] = Member(account, role_id, name, last_name)
        return why

    def set_role(self, caller: Caller, member_ids: list[int], role_id: int) -> Reasons:
        why = self._managing(caller, member_ids) | self._granting(caller, role_id)
        why |= reasons(
            owner_fixed=role_id != 0 and self.member_id(self.owner) in member_ids,
            workspace_archived=self.archived and self._gives_more(role_id, member_ids),
        )
        for member_id in [] if why else member_ids:
            self.members[member_id].role_id = role_id
        return why

    def remove_members(self, caller: Caller, member_ids: list[int]) -> Reasons:
        why = self._managing(caller, member_ids)
        why |= reasons(owner_fixed=self.member_id(self.owner) in member_ids)
        for member_id in [] if why else member_ids:
            del self.members[member_id]
            for group in self.groups.values():
                group.member_ids.discard(member_id)
        return why

    def put_group(
        self, caller: Caller, group_id: int | None, name: str, member_ids: list[int]
    ) -> Reasons:
        """With no id, add one."""
        unknown = group_id not in (None, *self.groups) or set(member_ids) - set(self.members)
        if not (why := self._writing(caller, "useradmin") | reasons(not_found=unknown)):
            self.last_group_id += group_id is None
            self.groups[group_id or self.last_group_id] = Group(name, set(member_ids))
        return why

    def delete_group(self, caller: Caller, group_id: int) -> Reasons:
        why = self._writing(caller, "useradmin") | reasons(not_found=group_id not in self.groups)
        if not why:
            del self.groups[group_id]
        return why

    # The workspace itself

    def create(self, caller: Caller, new: "Space") -> Reasons:
        """Make a mirror of this one."""
        if not (why := self.lacking(caller, "adminws") | reasons(mirror_of_mirror=self.master)):
            self.mirrors.append(new)
        return why

    def detach(self, caller: Caller, mirror: "Space") -> Reasons:
        why = self.lacking(caller, "adminws") | reasons(not_found=mirror not in self.mirrors)
        if not why:
            self.mirrors.remove(mirror)
            mirror.master = None
        return why

    def retitle(self, caller: Caller, name: str) -> Reasons:
        if not (why := self._writing(caller, "adminws")):
            self.name = name
        return why

    def archive(self, caller: Caller, archived: bool) -> Reasons:
        if not (why := self.lacking(caller, "adminws")):
            self.archived = archived
        return why

    def hand_over(self, caller: Caller, heir: Account) -> Reasons:
        if heir == self.owner:
            return self.lacking(caller, "adminws")
        by_tenant_admin = caller.is_itself and caller.actor == self.owner.tenant
        why = self._writing(caller, "adminws") | reasons(
            owner_only=not self.is_overseen_by(caller),
            owner_not_member=not self.member_id(heir),
            owner_in_other_tenant=heir.tenant != self.owner.tenant
            and (heir.creator or not by_tenant_admin),
        )
        if not why:
            self.owner, self.members[self.member_id(heir)].role_id = heir, 0
        return why

    def delete(self, caller: Caller) -> Reasons:
        why = reasons(owner_only=not self.is_overseen_by(caller), has_mirrors=self.mirrors)
        self.deleted = not why
        if self.deleted and self.master:
            self.master.mirrors.remove(self)
            self.master = None
        return why

    # Folders, documents and notes

    def add_thing(self, caller: Caller, thing: Thing) -> Reasons:
        if not (why := self._touching(caller, "upload", thing.parent)):
            self.things.append(thing)
        return why

    def rename(self, caller: Caller, thing: Thing, name: str) -> Reasons:
        if not (why := self._changing(caller, thing)):
            thing.name = name
        return why

    def move(self, caller: Caller, thing: Thing, parent: Thing | None) -> Reasons:
        why = self._changing(caller, thing)
        # To stay where it is, a thing need not see its parent.
        if parent and parent is not thing.parent:
            why |= reasons(
                not_found=not self.sees(caller, parent), folder_cycle=thing in parent.lineage()
            )
        # Under a hidden parent it shows at the top, so to send it there is no move.
        is_masked = thing.parent and not self.sees(caller, thing.parent)
        if not why and (parent or not is_masked):
            thing.parent = parent
        return why

    def delete_thing(self, caller: Caller, thing: Thing) -> Reasons:
        gone = [each for each in self.things if thing in each.lineage()]
        why = self._changing(caller, thing, "purge")
        for each in gone:
            why |= self.lacking(caller, "purge", each) if each.owner != caller.actor else set()
        if not why:
            self.things = [each for each in self.things if each not in gone]
            self.deleted_things += gone
        return why

    def add_note(
        self, caller: Caller, note: Note, visibility: str | None, answered: Note | None
    ) -> Reasons:
        why = self._touching(caller, "annotate", note.document)
        note.visibility = visibility or "shared"
        if answered:
            note.opener = answered.opener or answered
            inherited = min(answered.visibility, note.opener.visibility, key=VISIBILITIES.index)
            note.visibility = visibility or inherited
            note.addressee = answered.partner if answered.visibility == "feedback" else None
            why |= reasons(
                not_found=not self.sees_note(caller, answered),
                invalid_input=reaches_further(note.readers, answered.readers),
            )
        if not why:
            note.document.notes.append(note)
        return why

    def edit_note(self, caller: Caller, note: Note, text: str) -> Reasons:
        if not (why := self._changing_note(caller, note)):
            note.mark_edit(caller.actor)
            note.text = text
        return why

    def show_note(self, caller: Caller, note: Note, visibility: str) -> Reasons:
        widens = VISIBILITIES.index(visibility) > VISIBILITIES.index(note.visibility)
        why = self._changing_note(caller, note)
        why |= reasons(author_only=widens and caller.actor != note.author)
        if not why and visibility != note.visibility:
            note.mark_edit(caller.actor)
            note.visibility = visibility
        return why

    def delete_note(self, caller: Caller, note: Note) -> Reasons:
        if not (why := self._changing_note(caller, note)):
            notes = note.document.notes
            notes[:] = [each for each in notes if note not in (each, each.opener)]
        return why
