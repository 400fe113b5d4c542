"""The rules of docs/permissions.md over plain objects, written apart from the service.

A method for a call returns every reason to refuse it. With none, it has made the change.
"""

from tests.model.content import VISIBILITIES, Note, Thing, reaches_further
from tests.model.people import Account, Caller
from tests.model.rights import CONTENT_FLAGS, Group, Member, Reasons, in_effect, reasons
from tests.model.sharing import Sharing


class Space(Sharing):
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

    def _changing(self, caller: Caller, thing: Thing, others_flag: str = "editfiles") -> Reasons:
        flag = "upload" if thing.owner == caller.actor else others_flag
        return self._touching(caller, flag, thing)

    def _changing_all(self, caller: Caller, folder: Thing, others_flag: str) -> Reasons:
        """What is inside need not be seen."""
        inside = (self._changing(caller, each, others_flag) for each in self._within(folder))
        return set().union(*inside) - {"not_found"}

    def _within(self, thing: Thing) -> list[Thing]:
        return [each for each in self.things if thing in each.lineage()]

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
        gained = in_effect({flag} if on else set()) & CONTENT_FLAGS - self.carried_by(role_id)
        for share in (each for each in self.shares if each.role_id == role_id):
            why |= self._exceeding(caller, gained, on=share.thing)
        if not why:
            self.roles[role_id] = held | {flag} if on else held - {flag}
        return why

    def delete_role(self, caller: Caller, role_id: int) -> Reasons:
        why = self._writing(caller, "rolesadmin") | reasons(
            not_found=role_id not in self.roles,
            admin_role_fixed=role_id == 0,
            role_in_use=self._is_in_use(role_id) or role_id in (s.role_id for s in self.shares),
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
            account = self.members.pop(member_id).account
            self.end_shares(lambda share, account=account: share.holder == account)
            for group in self.groups.values():
                group.member_ids.discard(member_id)
        return why

    def put_group(
        self, caller: Caller, group_id: int | None, name: str, member_ids: list[int]
    ) -> Reasons:
        """With no id, add one."""
        unknown = group_id not in (None, *self.groups) or set(member_ids) - set(self.members)
        why = self._writing(caller, "useradmin") | reasons(not_found=unknown)
        for share in (each for each in self.shares if each.holder == group_id):
            if set(member_ids) - self.groups[group_id].member_ids:
                why |= self._exceeding(caller, self.carried_by(share.role_id), on=share.thing)
                why |= reasons(exceeds_own_flags=not self.sees(caller, share.thing))
        if not why:
            self.last_group_id += group_id is None
            self.groups[group_id or self.last_group_id] = Group(name, set(member_ids))
        return why

    def delete_group(self, caller: Caller, group_id: int) -> Reasons:
        why = self._writing(caller, "useradmin") | reasons(not_found=group_id not in self.groups)
        if not why:
            del self.groups[group_id]
            self.end_shares(lambda share: share.holder == group_id)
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
        why = self._touching(caller, "upload", thing.parent)
        if thing.restricted:
            why |= self.lacking(caller, "sharews", thing.parent)
        if not why:
            if thing.restricted:
                self._keep_in(caller, thing, thing.parent)
            self.things.append(thing)
        return why

    def rename(self, caller: Caller, thing: Thing, name: str) -> Reasons:
        if not (why := self._changing(caller, thing)):
            thing.name = name
        return why

    def move(self, caller: Caller, thing: Thing, parent: Thing | None) -> Reasons:
        why = self._changing(caller, thing)
        # Under a hidden parent it shows at the top, so to send it there is no move.
        is_masked = thing.parent and not self.sees(caller, thing.parent)
        if parent is thing.parent or (is_masked and not parent):
            return why
        why |= reasons(
            not_found=parent and not self.sees(caller, parent),
            folder_cycle=parent and thing in parent.lineage(),
            missing_flag=not {"upload", "editfiles"} & self.flags(caller, parent),
        )
        if thing.parent and thing.parent.walls() - (parent.walls() if parent else set()):
            why |= self.lacking(caller, "sharews", thing)
        if self.shares or any(each.restricted for each in self.things):
            why |= self._changing_all(caller, thing, "editfiles")
        if not why:
            thing.parent = parent
        return why

    def delete_thing(self, caller: Caller, thing: Thing) -> Reasons:
        gone = self._within(thing)
        why = self._changing(caller, thing, "purge") | self._changing_all(caller, thing, "purge")
        if not why:
            self.things = [each for each in self.things if each not in gone]
            self.deleted_things += gone
            self.end_shares(lambda share: share.thing in gone)
        return why

    def discard(self, caller: Caller, document: Thing) -> Reasons:
        """The legacy deletion, by which a guest who may not delete ends their own share."""
        why, own = self.delete_thing(caller, document), self.share_of(document, caller.actor)
        return self.end_share(caller, own) if why and own and self.is_guest(caller) else why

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
