"""A seeded walk. Each step goes to the model and the service, and then everyone reads."""

from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from math import inf
from random import Random

from tests.model.content import Note, Thing
from tests.model.faces import LegacyFace, NoSuchCall, TypedFace
from tests.model.knowledge import Knowledge
from tests.model.people import Account, Caller
from tests.model.readers import Reader, outcome
from tests.model.rights import Reasons, Share
from tests.model.steps import FOR_MEMBERS, LEGACY_ONLY, STEPS, WEIGHTS, Arguments, some_flags
from tests.model.world import Space
from tests.support.server import Server
from tests.support.typed import Resource
from tests.support.users import unique_email

# Most random calls would be refused, so only this share of those is sent.
_REFUSALS_SENT = 0.15
_OUTSIDERS_SENT = 0.02
_TRIES_AN_OPERATION = 40
# As with the passing of time, no revision moves.
_EXPIRE = "UPDATE shares SET expires_at = clock_timestamp() WHERE workspace_id = $1 AND id = $2"


@dataclass
class Tally:
    """Counts by operation or route, and code of refusal."""

    writes: Counter = field(default_factory=Counter)
    reads: Counter = field(default_factory=Counter)


class Walk:
    def __init__(self, server: Server, seed: int, tally: Tally) -> None:
        self._server, self._dice, self._tally = server, Random(seed), tally
        # Reads draw apart, so that a walk takes the same steps however much is read.
        self._sampler = Random(seed)
        self._knowledge = Knowledge()
        self._accounts: list[Account] = []
        self._readers: dict[Caller, Reader] = {}
        self._spaces: list[Space] = []
        self.trail: list[str] = []

    async def gather_people(self) -> None:
        """Two tenants, a lone key holder, a server admin who acts for one, and an impostor."""
        server = self._server
        ann, bob, cy, root = map(self._account, ("ann", "bob", "cy", "root"))
        al, amy, ben = (
            self._account("al", ann),
            self._account("amy", ann),
            self._account("ben", bob),
        )
        self._accounts = [ann, al, amy, bob, ben, cy]
        signers = {
            each: await server.user(each.email, server_admin=each is root)
            for each in (ann, bob, cy, root)
        }
        for each in (al, amy, ben):
            await Resource(signers[each.creator].api, "/accounts").create(email=each.email)
        callers = [Caller(each.tenant, each) for each in self._accounts]
        for caller in (*callers, Caller(root, ben), Caller(root, amy), Caller(bob, al)):
            user = signers[caller.signer]
            user = user if caller.is_itself else server.acting_as(user, caller.actor.email)
            if caller in callers:
                await user.legacy.ok("updateAccount.php", lastname=caller.actor.last_name)
            reader = Reader(caller, user, self._knowledge, self._spaces, self._tally.reads)
            self._readers[caller] = reader

    async def furnish(self, *, with_shares: bool) -> None:
        """A workspace of the first tenant, with roles, members and content, and a mirror of it."""
        dice, marker = self._dice, self._knowledge.marker
        owner = dice.choice(self._accounts[:2])
        caller, space = Caller(owner.tenant, owner), Space(marker(), owner)
        others = dice.sample([each for each in self._accounts if each != owner], 5)
        await self._take(caller, space, "create", [space])
        for flags in ({"viewall", "moderatenotes", "sharews", "editfiles"}, set()):
            await self._take(caller, space, "add_role", [some_flags(dice) - {"viewall"} | flags])
        for account, role_id in zip(others[:3], (1, 3, 4), strict=True):
            await self._take(caller, space, "add_member", [account, role_id, marker()])
        await self._take(caller, space, "put_group", [None, marker(), dice.sample([2, 3, 4], 2)])
        for parent in (None, 0, 1, None):
            folder = Thing(
                "folder", marker(), owner, None if parent is None else space.things[parent]
            )
            await self._take(caller, space, "add_thing", [folder])
        if with_shares:
            await self._take(caller, space, "restrict", [dice.choice(space.things), True])
            for holder, role_id in ((others[3], 3), (others[4], 4), (1, 3)):
                share = Share(dice.choice(space.things), holder, role_id)
                await self._take(caller, space, "share", [share])
        for operation in ["add_thing"] * 5 + ["add_note"] * 3:
            await self._try(operation)
        await self._take(caller, space, "create", [mirror := Space(marker(), owner, space)])
        for account in dice.sample(others, 2):
            await self._take(caller, mirror, "add_member", [account, 1, marker()])

    async def go(self, routes_each: int) -> None:
        """Try each operation as often as its weight says, in random order."""
        for operation in self._dice.sample([*WEIGHTS], STEPS, counts=WEIGHTS.values()):
            if taken := await (self._expire() if operation == "expire" else self._try(operation)):
                for reader in self._readers.values():
                    await self._read_after(reader, *taken, routes_each)

    async def read_everything(self) -> None:
        """Everyone reads each workspace whole, by both APIs and the feed."""
        self.trail.append("at the end")
        for space in self._spaces:
            for reader in self._readers.values():
                for check in [reader.keep_copy, *reader.whole_checks]:
                    await check(space)
                    if space.shut_to(reader.caller):
                        break

    async def _read_after(self, reader: Reader, space: Space, arguments: list, routes: int) -> None:
        """Mostly about what the step touched, here or through a mirror."""
        dice = self._sampler
        at = dice.choice([space, space, *space.mirrors])
        shown = at.home.things + at.home.deleted_things[-2:]
        touched = [each.document if isinstance(each, Note) else each for each in arguments]
        touched += [each.thing for each in arguments if isinstance(each, Share)]
        things = [each for each in shown if each in touched] or dice.sample(shown, bool(shown))
        checks = reader.checks(at, things)
        if at.shut_to(reader.caller):
            # Most callers are outside most workspaces, and would crowd out the rest.
            if dice.random() < 0.4:
                await dice.choice([*checks, partial(reader.keep_copy, at)])()
            return
        # Now and then a copy falls behind, and catches up over several changes.
        if dice.random() < 0.7:
            await reader.keep_copy(at)
        for check in dice.sample(checks, routes):
            await check()

    def _account(self, name: str, creator: Account | None = None) -> Account:
        account = Account(unique_email(name), self._knowledge.marker(), creator, name == "root")
        self._knowledge.meet(account)
        return account

    async def _expire(self) -> tuple[Space, list] | None:
        living = [each for each in self._spaces if not each.deleted]
        if not (due := [(at, each) for at in living for each in at.shares if each.until < inf]):
            return None
        space, share = self._dice.choice(due)
        await self._server.sql(_EXPIRE, space.id, share.id)
        space.end_shares(lambda each: each is share)
        self.trail.append(f"in {space.id}: {share} expires")
        self._tally.writes["expire", None] += 1
        self._knowledge.advance(self._spaces, None, [])
        return space, [share]

    async def _try(self, operation: str) -> tuple[Space, list] | None:
        dice, marker = self._dice, self._knowledge.marker
        for _ in range(_TRIES_AN_OPERATION):
            living = [each for each in self._spaces if not each.deleted]
            # Half of all calls go to the oldest workspace, so that it fills up.
            space = dice.choice([living[0], dice.choice(self._spaces)])
            if operation == "delete" and living == [space]:
                continue
            caller = dice.choice(list(self._readers))
            # An archived workspace takes next to nothing, so it should not stay so for long.
            wanted = "archive" if space.archived and dice.random() < 0.1 else operation
            try:
                arguments = getattr(
                    Arguments(dice, marker, self._accounts, caller, space), wanted
                )()
            except IndexError:
                continue
            if await self._take(caller, space, wanted, arguments):
                return space, arguments
        return None

    def _predict(self, caller: Caller, space: Space, operation: str, arguments: list) -> Reasons:
        impostor = space.shut_to(caller) & {"cannot_act_for"}
        if operation == "create" and not arguments[0].master:
            return impostor
        if operation == "admit":
            return impostor or space.admit(caller, *arguments)
        shut = space.for_members(caller) if operation in FOR_MEMBERS else space.shut_to(caller)
        return shut or getattr(space, operation)(caller, *arguments)

    async def _take(self, caller: Caller, space: Space, operation: str, arguments: list) -> bool:
        """Apply a call to the model and the service. Returns False if it was passed over."""
        allowed = self._knowledge.now(space, caller)
        share = _OUTSIDERS_SENT if space.shut_to(caller) else _REFUSALS_SENT
        why_not = self._predict(caller, space, operation, arguments)
        if why_not and self._dice.random() > share:
            return False
        by_legacy = operation in LEGACY_ONLY or self._dice.random() < 0.5
        for face_class in [LegacyFace, TypedFace] if by_legacy else [TypedFace]:
            face = face_class(self._readers[caller].user, space)
            try:
                _, refusal = await outcome(getattr(face, operation)(*arguments))
                break
            except NoSuchCall:
                continue
        self.trail.append(
            f"{caller}, in {space.id} by {type(face).__name__}: {operation}{arguments} -> {refusal}"
        )
        assert refusal in (why_not or {None}), self.trail[-1]
        self._tally.writes[operation, refusal] += 1

        acted_in = [] if refusal else [space, *(a for a in arguments if isinstance(a, Space))]
        if operation == "create" and not refusal:
            self._spaces.append(arguments[0])
        self._knowledge.advance(self._spaces, caller, acted_in)
        allowed = allowed.union(*(self._knowledge.now(each, caller) for each in acted_in))
        if operation == "add_thing" and not refusal:  # Even if its maker lacks `viewown`.
            allowed |= {arguments[0].name, arguments[0].code}
        leaks = self._knowledge.leaks(face.heard, allowed)
        assert not leaks, f"{operation} tells {caller} of {leaks}"
        return True
