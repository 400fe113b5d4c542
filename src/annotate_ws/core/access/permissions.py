"""The permission table. Every permission check in the service is a look-up here.

`RULES` gives each `Action` the role flag that it needs and any further conditions. An `Access`
applies the rules to one caller. `view.py` derives the `Access` for a particular folder or document.
"""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Protocol, Self

from annotate_ws.core.access.flags import (
    ALL_FLAGS,
    ContentVisibility,
    content_flags,
    effective_flags,
)
from annotate_ws.core.access.snapshot import AccessSnapshot, ShareGrant
from annotate_ws.core.auth.caller import Caller, one_workspace_only, read_only
from annotate_ws.kit.errors import Conflict, Forbidden, Refusal

# An owner id that no account has.
NOBODY = 0


class Action(StrEnum):
    """Everything that takes a permission. Each has a line in `RULES`."""

    VIEW_WORKSPACE = auto()
    UPDATE_WORKSPACE = auto()
    ARCHIVE_WORKSPACE = auto()
    HAND_OVER_WORKSPACE = auto()
    DELETE_WORKSPACE = auto()
    CLONE_WORKSPACE = auto()
    EXPLAIN_ACCESS = auto()
    MIRROR_WORKSPACE = auto()
    LIST_MIRRORS = auto()
    DETACH_MIRROR = auto()
    ADD_MEMBERS = auto()
    EDIT_MEMBER_NAMES = auto()
    MANAGE_MEMBERS = auto()
    MANAGE_GROUPS = auto()
    MANAGE_ROLES = auto()
    MANAGE_DOCTYPES = auto()
    MANAGE_DOCTAGS = auto()
    VIEW_CONTENT = auto()
    ADD_CONTENT = auto()
    CHANGE_CONTENT = auto()
    DELETE_CONTENT = auto()
    DOWNLOAD = auto()
    ADD_NOTE = auto()
    CHANGE_NOTE = auto()

    # To reach the workspace at all: as a member, or as a guest who only holds shares.
    ENTER = auto()
    SHARE = auto()
    UNSHARE = auto()
    RESTRICT = auto()
    # To change the owner of a folder or document.
    GIVE_CONTENT = auto()
    EDIT_OWN_NAMES = auto()
    LEAVE = auto()
    USE_WEBHOOKS = auto()
    # To see, pause and delete other people's webhooks.
    OVERSEE_WEBHOOKS = auto()


class DoctypeSwitches(Protocol):
    """What the table needs to know of a document's doctype."""

    add_notes: bool
    download: bool


class AnnotationControls(Protocol):
    """What the table needs to know of a document's note controls."""

    closed_for_comments: bool
    allowed_annotators: list[str]
    denied_annotators: list[str]


@dataclass(frozen=True, slots=True)
class Rule:
    """The flag that an action needs, and the other conditions on it."""

    flag: str
    # The flag that is needed instead when the caller owns the item or note.
    own_flag: str | None = None
    # It is refused to a read-only token and, unless `while_archived`, in an archived workspace.
    writes: bool = True
    # It changes content, which belongs to the master, so it is refused in a mirror.
    content: bool = False
    members_only: bool = False
    owner_only: bool = False
    while_archived: bool = False
    # It is refused in a private workspace.
    shared_only: bool = False
    master_only: bool = False
    # It makes or changes another workspace, so it is refused to a token that is limited to one.
    cross_workspace: bool = False
    # The switch by which a document's doctype can forbid it to everyone.
    doctype_switch: str | None = None
    # A document's note controls can forbid it, whatever the caller's flags.
    annotates: bool = False


RULES: dict[Action, Rule] = {
    Action.ENTER: Rule("accessws", writes=False),
    Action.VIEW_WORKSPACE: Rule("accessws", writes=False, members_only=True),
    Action.UPDATE_WORKSPACE: Rule("adminws"),
    Action.ARCHIVE_WORKSPACE: Rule("adminws", while_archived=True),
    Action.HAND_OVER_WORKSPACE: Rule("adminws", owner_only=True, shared_only=True),
    Action.DELETE_WORKSPACE: Rule("adminws", owner_only=True, while_archived=True),
    Action.CLONE_WORKSPACE: Rule("adminws", while_archived=True, cross_workspace=True),
    Action.EXPLAIN_ACCESS: Rule("adminws", writes=False),
    Action.MIRROR_WORKSPACE: Rule(
        "adminws",
        while_archived=True,
        shared_only=True,
        master_only=True,
        cross_workspace=True,
    ),
    Action.LIST_MIRRORS: Rule("adminws", writes=False),
    Action.DETACH_MIRROR: Rule("adminws", while_archived=True, cross_workspace=True),
    Action.ADD_MEMBERS: Rule("sharews", shared_only=True),
    Action.EDIT_MEMBER_NAMES: Rule("editusers"),
    Action.MANAGE_MEMBERS: Rule("useradmin"),
    Action.MANAGE_GROUPS: Rule("useradmin"),
    Action.MANAGE_ROLES: Rule("rolesadmin"),
    Action.MANAGE_DOCTYPES: Rule("adminws"),
    Action.MANAGE_DOCTAGS: Rule("edittags"),
    Action.VIEW_CONTENT: Rule("viewall", own_flag="viewown", writes=False),
    Action.ADD_CONTENT: Rule("upload", content=True),
    Action.CHANGE_CONTENT: Rule("editfiles", own_flag="upload", content=True),
    Action.DELETE_CONTENT: Rule("purge", own_flag="upload", content=True),
    Action.DOWNLOAD: Rule("downloaddocs", writes=False, doctype_switch="download"),
    Action.ADD_NOTE: Rule("annotate", content=True, doctype_switch="add_notes", annotates=True),
    Action.CHANGE_NOTE: Rule("moderatenotes", own_flag="annotate", content=True, annotates=True),
    Action.SHARE: Rule("sharews", content=True),
    Action.UNSHARE: Rule("sharews", content=True, while_archived=True),
    Action.RESTRICT: Rule("sharews", content=True),
    Action.GIVE_CONTENT: Rule("adminws", content=True),
    Action.EDIT_OWN_NAMES: Rule("accessws", members_only=True),
    Action.LEAVE: Rule("accessws", members_only=True, while_archived=True),
    Action.USE_WEBHOOKS: Rule("accessws", members_only=True, while_archived=True),
    Action.OVERSEE_WEBHOOKS: Rule("adminws", writes=False),
}


_ENTER_ONLY = {"accessws": "accessws"}


class Access:
    """A caller's rights in one workspace or, from `at`, on one folder or document in it."""

    __slots__ = (
        "caller",
        "flags",
        "grants",
        "is_shared_directly",
        "oversees",
        "restricted_by",
        "snapshot",
    )

    def __init__(self, caller: Caller, snapshot: AccessSnapshot) -> None:
        self.caller = caller
        self.snapshot = snapshot
        # The workspace's owner, and anyone who administers the owner's account, holds every flag,
        # even without being a member.
        self.oversees = caller.administers(snapshot.owner_id, snapshot.owner_created_by_id)
        # Maps each flag in effect to the stored flag that gives it.
        self.flags = effective_flags(ALL_FLAGS if self.oversees else snapshot.role_flags or ())
        if snapshot.holds_shares and self.is_guest:
            self.flags = _ENTER_ONLY
        self.grants: tuple[ShareGrant, ...] = ()
        self.restricted_by: str | None = None
        self.is_shared_directly = False

    def at(
        self, grants: tuple[ShareGrant, ...], restricted_by: str | None, *, is_shared_directly: bool
    ) -> Self:
        """Return the rights on one item, given the shares that reach it.

        `restricted_by` is the id of the nearest restricted folder, which may be the item itself.
        `is_shared_directly` says that one of the shares is on the item itself, which is then always
        visible.
        """
        on_item = copy(self)
        on_item.grants, on_item.is_shared_directly = grants, is_shared_directly
        if restricted_by and not self.bypasses_restrictions:
            on_item.restricted_by = restricted_by
            on_item.flags = _ENTER_ONLY if "accessws" in self.flags else {}
        for grant in grants:
            on_item.flags = content_flags(grant.role_flags) | on_item.flags
        return on_item

    @property
    def is_guest(self) -> bool:
        return not self.oversees and self.snapshot.member_id is None

    @property
    def bypasses_restrictions(self) -> bool:
        """True for the workspace's admins, except in a mirror, whose content is the master's."""
        return "adminws" in self.flags and self.snapshot.master_id is None

    @property
    def only_visible_member_id(self) -> int | None:
        """The caller's own member id if the other members are hidden from them, or else None."""
        if self.snapshot.hides_roster and not self.flags.keys() & {"sharews", "editusers"}:
            return self.snapshot.member_id
        return None

    @property
    def visibility(self) -> ContentVisibility:
        return ContentVisibility.of(self.flags)

    @property
    def is_outsider(self) -> bool:
        """Whether the caller has no way into the workspace, and so must not learn of it."""
        snapshot = self.snapshot
        return not (
            self.caller.credential.covers(snapshot.workspace_id)
            and self.caller.reaches(snapshot.owner_id, snapshot.owner_created_by_id)
            and (self.oversees or snapshot.member_id is not None or snapshot.holds_shares)
        )

    @property
    def content_id(self) -> int:
        """The id of the workspace that holds this one's content: its master's, or else its own."""
        return self.snapshot.master_id or self.snapshot.workspace_id

    def by_role(self, flag: str) -> bool:
        """Whether the workspace role gives this flag here, whatever shares may give."""
        held = ALL_FLAGS if self.oversees else effective_flags(self.snapshot.role_flags or ())
        return self.restricted_by is None and flag in held

    def flag_needed(self, action: Action, owner_id: int | None = None) -> str:
        rule = RULES[action]
        return rule.own_flag if rule.own_flag and owner_id == self.caller.actor.id else rule.flag

    def refusal(
        self,
        action: Action,
        owner_id: int | None = None,
        doctype: DoctypeSwitches | None = None,
        controls: AnnotationControls | None = None,
    ) -> Refusal | None:
        """Return why the caller may not do this to what `owner_id` owns, or None if they may."""
        rule, snapshot, credential = RULES[action], self.snapshot, self.caller.credential
        if "accessws" not in self.flags:
            return _lacks("accessws")
        if rule.members_only and self.is_guest:
            return Forbidden("a guest reaches only what is shared with them", "members_only")
        if action is Action.VIEW_CONTENT and self.is_shared_directly:
            return None
        if rule.writes and credential.read_only:
            return read_only()
        if rule.cross_workspace and credential.workspace_id is not None:
            return one_workspace_only()
        if rule.content and snapshot.master_id is not None:
            return Forbidden("content is read-only through a mirror", "mirror_read_only")
        if rule.owner_only and not self.oversees:
            return Forbidden("only the workspace's owner may do this", "owner_only")
        if (flag := self.flag_needed(action, owner_id)) not in self.flags:
            # In a restricted folder, the missing flag may be one that the caller's role does have.
            return _lacks(
                f"{flag} on part of what this call touches" if self.restricted_by else flag
            )
        if rule.doctype_switch and doctype and not getattr(doctype, rule.doctype_switch):
            cause = f"the document's doctype has {rule.doctype_switch} turned off"
            return Forbidden(cause, "doctype_forbids")
        if rule.annotates and controls and (barred := _barred(controls, self.caller.actor.email)):
            return barred
        if rule.master_only and snapshot.master_id is not None:
            return Conflict("a mirror cannot be mirrored", "mirror_of_mirror")
        if rule.shared_only and snapshot.private:
            return Conflict("a private workspace cannot be shared", "private_workspace")
        if rule.writes and snapshot.archived and not rule.while_archived:
            return Conflict("the workspace is archived, so it is read-only", "workspace_archived")
        return None

    def allows(
        self,
        action: Action,
        owner_id: int | None = None,
        doctype: DoctypeSwitches | None = None,
        controls: AnnotationControls | None = None,
    ) -> bool:
        return self.refusal(action, owner_id, doctype, controls) is None

    def require(
        self,
        action: Action,
        owner_id: int | None = None,
        doctype: DoctypeSwitches | None = None,
        controls: AnnotationControls | None = None,
    ) -> None:
        if refusal := self.refusal(action, owner_id, doctype, controls):
            raise refusal

    def require_somewhere(self, action: Action) -> None:
        """Refuse early, before the item is known, if no share could allow the action either."""
        widest = copy(self)
        if self.snapshot.holds_shares:
            widest.flags = self.flags | content_flags(ALL_FLAGS)
        widest.require(action)

    def require_to_widen_note(self, author_id: int) -> None:
        """Only a note's author may show it to more people. No flag overrides that."""
        if author_id != self.caller.actor.id:
            raise Forbidden("only a note's author may show it to more people", "author_only")

    def require_to_loosen_note_controls(self, owner_id: int) -> None:
        """Allow only the document's owner and admins, or the controls would bind no editor."""
        if owner_id != self.caller.actor.id and "adminws" not in self.flags:
            raise _lacks("adminws")

    def require_to_withdraw(self, action: Action) -> None:
        """Like `require`, but passes in an archived workspace: access can always be removed."""
        if (refusal := self.refusal(action)) and refusal.code != "workspace_archived":
            raise refusal

    def require_flags(self, flags: Iterable[str], doing: str) -> None:
        """Without `adminws`, a caller may give or take away only the flags that they hold."""
        if "adminws" not in self.flags and (lacking := sorted(set(flags) - self.flags.keys())):
            cause = f"you may not {doing} flags that you lack: {', '.join(lacking)}"
            raise Forbidden(cause, "exceeds_own_flags")


def _barred(controls: AnnotationControls, email: str) -> Forbidden | None:
    if controls.closed_for_comments:
        return Forbidden("the document is closed for comments", "closed_for_comments")
    allowed = controls.allowed_annotators
    if email in controls.denied_annotators or (allowed and email not in allowed):
        return Forbidden("the document does not take notes from you", "annotator_barred")
    return None


def _lacks(flag: str) -> Forbidden:
    return Forbidden(f"permission denied: your role lacks {flag}", "missing_flag")
