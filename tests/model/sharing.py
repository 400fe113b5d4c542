"""The calls that give, change and end shares, and that restrict folders."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from tests.model.content import Thing
from tests.model.people import Account, Caller
from tests.model.rights import Reasons, Rights, Share, reasons

# The roles in which the legacy calls share.
_SET_ROLES = {"folder": 1, "document": 2}


class Sharing(Rights):
    def share(self, caller: Caller, share: Share) -> Reasons:
        groups = () if self.is_guest(caller) else self.groups
        why = self._touching(caller, "sharews", share.thing) | self._giving(caller, share)
        why |= reasons(
            not_found=isinstance(share.holder, int) and share.holder not in groups,
            already_shared=self.share_of(share.thing, share.holder),
        )
        if not why:
            self._add_share(caller, share)
        return why

    def change_share(self, caller: Caller, share: Share, role_id: int, until: float) -> Reasons:
        why = self._managing_share(caller, share)
        if (role_id, until) == (share.role_id, share.until):
            return why - {"exceeds_own_flags"}
        gives_more = until > share.until or self.carried_by(role_id) - self.carried_by(
            share.role_id
        )
        if gives_more or role_id not in self.roles:
            why |= self._giving(caller, replace(share, role_id=role_id, until=until))
        if not (why := why | reasons(workspace_archived=self.archived and gives_more)):
            share.role_id, share.until = role_id, until
        return why

    def end_share(self, caller: Caller, share: Share) -> Reasons:
        is_own = share in self.shares and share.holder == caller.actor
        if not (why := set() if is_own else self._managing_share(caller, share)):
            self.end_shares(lambda each: each is share)
        return why

    def restrict(self, caller: Caller, folder: Thing, restricted: bool) -> Reasons:
        why = self._touching(caller, "sharews", folder)
        if restricted:
            why -= {"workspace_archived"}
        if not why:
            if restricted:
                self._keep_in(caller, folder, folder)
            folder.restricted = restricted
        return why

    def invite(self, caller: Caller, folder: Thing, account: Account) -> Reasons:
        why = self._touching(caller, "sharews", folder)
        return why if why or account == caller.actor else self._at_least(caller, folder, account)

    def admit(self, caller: Caller, thing: Thing, sender: Account | None) -> Reasons:
        """The actor gets a share, on the authority of the sender or else of the signer."""
        is_seen = not self.shut_to(caller) and self.sees(caller, thing)
        if is_seen and thing.owner == caller.actor:
            return set()
        for giver in (Caller(caller.signer, each) for each in (sender, caller.signer) if each):
            why = self.shut_to(giver) or self._touching(giver, "sharews", thing)
            if not (why := why or self._at_least(giver, thing, caller.actor)):
                break
        return set() if is_seen and self.reaching(caller, thing) else why

    def end_shares(self, is_over: Callable[[Share], bool]) -> None:
        self.ended_shares += filter(is_over, self.shares)
        self.shares = [share for share in self.shares if not is_over(share)]

    def share_of(self, thing: Thing, holder: object) -> Share | None:
        return next((s for s in self.shares if (s.thing, s.holder) == (thing, holder)), None)

    def _add_share(self, caller: Caller, share: Share) -> None:
        self.last_share_id += 1
        share.id, share.giver = self.last_share_id, caller.actor
        self.shares.append(share)

    def _at_least(self, caller: Caller, thing: Thing, account: Account) -> Reasons:
        """To ask again lowers nothing."""
        if (role_id := _SET_ROLES[thing.kind]) not in self.roles:
            return {"role_deleted"}
        if not (share := self.share_of(thing, account)):
            return self.share(caller, Share(thing, account, role_id))
        if self.carried_by(share.role_id) < self.carried_by(role_id):
            return self.change_share(caller, share, role_id, share.until)
        return set()

    def _giving(self, caller: Caller, share: Share) -> Reasons:
        """Nobody gives a flag that they lack, or gives themselves one for longer than they have."""
        given, thing = self.carried_by(share.role_id) | {"sharews"}, share.thing
        lasting = [each for each in self.reaching(caller, thing) if each.until >= share.until]
        kept = self.by_role(caller, thing).union(*(self.carried_by(s.role_id) for s in lasting))
        lengthens = self.holds(caller.actor, share) and "adminws" not in kept and given - kept
        why = reasons(not_found=share.role_id not in self.roles, exceeds_own_flags=lengthens)
        return why | self._exceeding(caller, given, on=thing)

    def _managing_share(self, caller: Caller, share: Share) -> Reasons:
        if not self.sees_share(caller, share):
            return {"not_found"}
        too_high = self._exceeding(caller, self.carried_by(share.role_id), on=share.thing)
        return self.lacking(caller, "sharews", share.thing) | too_high

    def _keep_in(self, caller: Caller, folder: Thing, judged_at: Thing | None) -> None:
        """Whoever restricts gets a share on the terms that let them do so."""
        by_role = self.by_role(caller, judged_at)
        if "adminws" in by_role:
            return
        if "sharews" in by_role:
            role_id, until = self.role_id(caller.actor), inf
        else:
            reaching = self.reaching(caller, judged_at)
            source = next(each for each in reaching if "sharews" in self.carried_by(each.role_id))
            if source.thing is folder:
                return
            role_id, until = source.role_id, source.until
        if not (own := self.share_of(folder, caller.actor)):
            self._add_share(caller, Share(folder, caller.actor, role_id, until))
        elif "sharews" not in self.carried_by(own.role_id):
            own.role_id, own.until = role_id, until
