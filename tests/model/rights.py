"""What a workspace holds, and who may see and do what there, by docs/permissions.md."""

from dataclasses import dataclass, field
from math import inf

from tests.model.content import Note, Thing, is_among
from tests.model.people import Account, Caller

ADMINWS_GIVES = {
    *("accessws", "viewall", "viewown", "upload", "editfiles", "purge"),
    *("sharews", "useradmin", "rolesadmin"),
}
FLAGS = sorted({"adminws", "annotate", "moderatenotes", "downloaddocs", *ADMINWS_GIVES})
CONTENT_FLAGS = {
    *("viewall", "viewown", "upload", "editfiles", "purge", "sharews"),
    *("annotate", "moderatenotes", "downloaddocs"),
}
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


@dataclass(eq=False)
class Group:
    name: str
    member_ids: set[int]


@dataclass(eq=False)
class Share:
    thing: Thing
    # An account, or the id of a group.
    holder: Account | int
    role_id: int
    # A year so far off that it comes only when the walk says so.
    until: float = inf
    giver: Account | None = field(default=None, repr=False)
    id: int = 0


@dataclass(eq=False)
class Rights:
    name: str
    owner: Account = field(repr=False)
    master: "Rights | None" = field(default=None, repr=False)
    id: int = 0

    def __post_init__(self) -> None:
        viewer = {"accessws", "viewall", "viewown", "annotate", OF_VIEWERS}
        user = viewer | {"upload", "downloaddocs", OF_USERS}
        self.roles = {0: {*FLAGS, *UNMODELLED}, 1: user, 2: viewer}
        self.members = {1: Member(self.owner, 0, last_name=self.owner.last_name)}
        self.groups: dict[int, Group] = {}
        self.things: list[Thing] = []
        self.deleted_things: list[Thing] = []
        self.shares: list[Share] = []
        self.ended_shares: list[Share] = []
        self.mirrors: list[Rights] = []
        self.last_role_id, self.last_member_id, self.last_group_id = 2, 1, 0
        self.last_share_id = 0
        self.archived = self.deleted = False
        self.began_as_mirror = self.master is not None

    @property
    def home(self) -> "Rights":
        """The workspace whose content this one shows."""
        return self.master or self

    def member_id(self, account: Account) -> int | None:
        return next((n for n, member in self.members.items() if member.account == account), None)

    def is_overseen_by(self, caller: Caller) -> bool:
        return caller.actor.administers(self.owner)

    def is_guest(self, caller: Caller) -> bool:
        return not (self.member_id(caller.actor) or self.is_overseen_by(caller))

    def holds(self, account: Account, share: Share) -> bool:
        group = self.groups.get(share.holder)
        return self.member_id(account) in group.member_ids if group else share.holder == account

    def held_by(self, caller: Caller) -> list[Share]:
        return [share for share in self.shares if self.holds(caller.actor, share)]

    def carried_by(self, role_id: int) -> set[str]:
        """What a share in this role gives."""
        return in_effect(self.roles.get(role_id, set())) & CONTENT_FLAGS

    def by_role(self, caller: Caller, on: Thing | None = None) -> set[str]:
        if self.is_guest(caller):
            return set()
        role_id = 0 if self.is_overseen_by(caller) else self.role_id(caller.actor)
        flags = in_effect(self.roles[role_id])
        passes = "adminws" in flags and not self.master
        return set() if on and on.walls() and not passes else flags

    def role_id(self, account: Account) -> int:
        return self.members[self.member_id(account)].role_id

    def reaching(self, caller: Caller, on: Thing | None) -> list[Share]:
        """The caller's shares that count on a thing, nearest first."""
        held = self.held_by(caller)
        return [each for at in (on.open_to() if on else ()) for each in held if each.thing is at]

    def flags(self, caller: Caller, on: Thing | None = None) -> set[str]:
        """What the caller holds on a thing or, with none, at the top. Every rule asks here."""
        shared = (self.carried_by(share.role_id) for share in self.reaching(caller, on))
        return self.by_role(caller, on).union(*shared)

    def shut_to(self, caller: Caller) -> Reasons:
        """A refusal that comes before all others, and tells nothing more."""
        if not caller.signer.administers(caller.actor):
            return {"cannot_act_for"}
        is_guest = self.is_guest(caller)
        if (
            self.deleted
            or (is_guest and not self.held_by(caller))
            or not caller.reaches(self.owner)
        ):
            return {"not_found"}
        return set() if is_guest else self.lacking(caller, "accessws")

    def for_members(self, caller: Caller) -> Reasons:
        """The same, for a call about anything but content."""
        return self.shut_to(caller) or reasons(members_only=self.is_guest(caller))

    def lacking(self, caller: Caller, flag: str, on: Thing | None = None) -> Reasons:
        return reasons(missing_flag=flag not in self.flags(caller, on))

    def sees(self, caller: Caller, thing: Thing) -> bool:
        flag = "viewown" if thing.owner == caller.actor else "viewall"
        is_shared_directly = any(share.thing is thing for share in self.held_by(caller))
        return thing in self.home.things and (
            is_shared_directly or flag in self.flags(caller, thing)
        )

    def sees_note(self, caller: Caller, note: Note) -> bool:
        is_there = self.sees(caller, note.document) and note in note.document.notes
        return is_there and is_among(caller.actor, note.readers)

    def sees_share(self, caller: Caller, share: Share) -> bool:
        may_share = self.sees(caller, share.thing) and "sharews" in self.flags(caller, share.thing)
        return share in self.shares and (may_share or self.holds(caller.actor, share))

    def _writing(self, caller: Caller, flag: str, on: Thing | None = None) -> Reasons:
        return self.lacking(caller, flag, on) | reasons(workspace_archived=self.archived)

    def _exceeding(self, caller: Caller, *held: set[str], on: Thing | None = None) -> Reasons:
        flags = self.flags(caller, on)
        return reasons(exceeds_own_flags="adminws" not in flags and set().union(*held) - flags)

    def _touching(self, caller: Caller, flag: str, thing: Thing | None) -> Reasons:
        hidden = thing and not self.sees(caller, thing)
        why = reasons(not_found=hidden, mirror_read_only=self.master)
        return why | self._writing(caller, flag, thing)
