"""A seeded walk. Each step goes to the model and the service, and then everyone reads."""

from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from random import Random

from tests.model.content import Note
from tests.model.faces import LegacyFace, NoSuchCall, TypedFace
from tests.model.knowledge import Knowledge
from tests.model.people import Account, Caller
from tests.model.readers import Reader, outcome
from tests.model.steps import STEPS, WEIGHTS, Arguments, some_flags
from tests.model.world import Reasons, Space
from tests.support.server import Server
from tests.support.typed import Resource
from tests.support.users import unique_email

# Most random calls would be refused, so only this share of those is sent.
_REFUSALS_SENT = 0.15
_OUTSIDERS_SENT = 0.02
_TRIES_AN_OPERATION = 40


@dataclass
class Tally:
    """Counts by operation or route, and code of refusal."""

    writes: Counter = field(default_factory=Counter)
    reads: Counter = field(default_factory=Counter)


class Walk:
    def __init__(self, seed: int, tally: Tally) -> None:
        self._dice, self._tally = Random(seed), tally
        # Reads draw apart, so that a walk takes the same steps however much is read.
        self._sampler = Random(seed)
        self._knowledge = Knowledge()
        self._accounts: list[Account] = []
        self._readers: dict[Caller, Reader] = {}
        self._spaces: list[Space] = []
        self.trail: list[str] = []

    async def gather_people(self, server: Server) -> None:
        """Two tenants, a lone key holder, a server admin who acts for one, and an impostor."""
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

    async def furnish(self) -> None:
        """A workspace of the first tenant, with roles, members and content, and a mirror of it."""
        dice, marker = self._dice, self._knowledge.marker
        owner = dice.choice(self._accounts[:2])
        caller, space = Caller(owner.tenant, owner), Space(marker(), owner)
        others = [each for each in self._accounts if each != owner]
        await self._take(caller, space, "create", [space])
        for flags in ({"viewall", "moderatenotes"}, set()):
            await self._take(caller, space, "add_role", [some_flags(dice) - {"viewall"} | flags])
        for account, role_id in zip(dice.sample(others, 4), (1, 3, 4, 4), strict=True):
            await self._take(caller, space, "add_member", [account, role_id, marker()])
        for operation in ["add_thing"] * 6 + ["add_note"] * 4:
            await self._try(operation)
        await self._take(caller, space, "create", [mirror := Space(marker(), owner, space)])
        for account in dice.sample(others, 2):
            await self._take(caller, mirror, "add_member", [account, 1, marker()])

    async def go(self, routes_each: int) -> None:
        """Try each operation as often as its weight says, in random order."""
        for operation in self._dice.sample([*WEIGHTS], STEPS, counts=WEIGHTS.values()):
            if taken := await self._try(operation):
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
        self._knowledge.keep_address(account.email)
        return account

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
        if operation == "create" and not arguments[0].master:
            return space.shut_to(caller) & {"cannot_act_for"}
        return space.shut_to(caller) or getattr(space, operation)(caller, *arguments)

    async def _take(self, caller: Caller, space: Space, operation: str, arguments: list) -> bool:
        """Apply a call to the model and the service. Returns False if it was passed over."""
        allowed = self._knowledge.now(space, caller)
        share = _OUTSIDERS_SENT if space.shut_to(caller) else _REFUSALS_SENT
        why_not = self._predict(caller, space, operation, arguments)
        if why_not and self._dice.random() > share:
            return False
        for face_class in self._dice.choice([[TypedFace], [LegacyFace, TypedFace]]):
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
        leaks = self._knowledge.leaks(face.heard, allowed)
        assert not leaks, f"{operation} tells {caller} of {leaks}"
        return True
