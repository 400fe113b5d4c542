"""Random operations, through both APIs and as several users, agree with the model in `world`."""

import asyncio
from collections import Counter
from collections.abc import Sequence

from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from tests.model.faces import LegacyFace, Refused, TypedFace, id_of
from tests.model.world import FLAGS, Space, Thing
from tests.resilience.invariants import breaches

USERS = 4
FACES = [TypedFace, LegacyFace]

picks = st.integers(0, 59)
faces = st.sampled_from(FACES)
names = st.sampled_from(["a", "B", "é", "a b", "<i>"])
kinds = st.sampled_from(["folder", "folder", "document"])
flag_sets = st.lists(st.booleans(), min_size=len(FLAGS), max_size=len(FLAGS)).map(
    # Most roles should let their members in, and leave them short of something.
    lambda coins: (
        {flag for flag, on in zip(FLAGS, coins, strict=True) if on} - {"adminws"} | {"accessws"}
    )
)


def call(**more):
    """A rule for one call: through which API, by whom, and in which workspace."""
    return rule(face=faces, who=picks, where=picks, **more)


def pick(options: Sequence, number: int):
    return options[number % len(options)]


class Machine(RuleBasedStateMachine):
    """It runs in a thread, and sends its calls to the event loop in which the server runs."""

    def __init__(self, server, loop, seen: Counter) -> None:
        super().__init__()
        self.wait = lambda work: asyncio.run_coroutine_threadsafe(work, loop).result()
        self.seen = seen
        self.users = {user.email: user for user in (self.wait(server.user()) for _ in range(USERS))}
        self.emails = list(self.users)
        self.spaces: list[Space] = []
        self.things: list[tuple[Space, Thing]] = []

    def place(self, who: int, where: int) -> tuple[str, Space]:
        """Half of all calls go to the first workspace, so that it fills up."""
        space = pick(self.spaces, where // 2 if where % 2 else 0)
        return pick([*self.emails, space.owner, space.owner], who), space

    def agree(self, face, user, space, operation, *arguments, expected=None, also=frozenset()):
        """Apply an operation to the model and the service. Returns the service's result."""
        if expected is None:
            expected = space.shut_to(user) or getattr(space, operation)(user, *arguments)
        result = refusal = None
        try:
            result = self.wait(getattr(face(self.users[user], space.id), operation)(*arguments))
        except Refused as refused:
            [refusal] = refused.args
        assert refusal in (expected | also if expected else {None}), (operation, expected)
        self.seen[face, operation, refusal] += 1
        return result

    def found(self, face, user, master=None) -> None:
        why = (master.shut_to(user) or master.mirror(user)) if master else set()
        space = Space(user, master)
        if made := self.agree(face, user, space, "create", master and master.id, expected=why):
            space.id = made
            self.spaces.append(space)

    def folder(self, space: Space, number: int) -> Thing | None:
        """Mostly the top level or a folder here, and now and then one gone or elsewhere."""
        known = (
            [thing for _, thing in self.things] if number > 52 else (space.master or space).things
        )
        return pick([None, *(thing for thing in known if thing.kind == "folder")], number)

    def on_thing(self, face, who, where, which, operation, arguments, kinds=("folder", "document")):
        user, space = self.place(who, where)
        home = space.master or space
        known = [thing for at, thing in self.things if at is home and thing.kind in kinds]
        if not known:
            return
        also = set()
        if face is LegacyFace:
            # These calls name no workspace: they go to the master, or else through a mirror.
            mirrors = [each for each in self.spaces if each.master is home]
            also = {"mirror_read_only", "missing_flag"} if mirrors else set()
            space = home
        thing = pick(known[-8:], which)
        self.agree(face, user, space, operation, thing, *arguments(space), also=also)

    def check_view(self, face, user: str, space: Space) -> None:
        view = self.agree(face, user, space, "look", expected=space.shut_to(user))
        seen = space.seen_by(user)
        assert view is None or view == {
            "owner": space.owner,
            "archived": space.archived,
            "members": {n: (member.email, member.role_id) for n, member in space.members.items()},
            "roles": {role_id: flags & set(FLAGS) for role_id, flags in space.roles.items()},
            "things": {
                each.id: (
                    each.name,
                    each.owner,
                    id_of(each.parent) if each.parent in seen else None,
                )
                for each in seen
            },
        }

    @initialize(face=faces, roles=st.tuples(flag_sets, flag_sets))
    def furnish(self, face, roles):
        """An owner, two members with roles of their own, an outsider, and a few things."""
        self.found(face, self.emails[0])
        for number, flags in enumerate(roles, 1):
            self.add_role(face, 0, 0, flags)
            self.add_member(face, 0, 0, whom=number, role=2 + number)
        for number, kind in enumerate(["folder", "folder", "document"] * 2):
            self.add_thing(face, number // 2, 0, kind, "first", number)

    @call(as_mirror=st.booleans())
    def create(self, face, who, where, as_mirror):
        user, space = self.place(who, where)
        self.found(face, user, space if as_mirror else None)

    @call(flags=flag_sets)
    def add_role(self, face, who, where, flags):
        user, space = self.place(who, where)
        assert self.agree(face, user, space, "add_role", flags) in (None, space.last_role_id)

    @call(role=picks, flag=st.sampled_from(FLAGS), on=st.booleans())
    def switch_flag(self, face, who, where, role, flag, on):
        user, space = self.place(who, where)
        self.agree(face, user, space, "switch_flag", role % (space.last_role_id + 2), flag, on)

    @call(role=picks)
    def delete_role(self, face, who, where, role):
        user, space = self.place(who, where)
        self.agree(face, user, space, "delete_role", role % (space.last_role_id + 2))

    @call(whom=picks, role=picks)
    def add_member(self, face, who, where, whom, role):
        user, space = self.place(who, where)
        new = pick(self.emails, whom), role % (space.last_role_id + 2)
        assert self.agree(face, user, space, "add_member", *new) in (None, space.last_member_id)

    @call(whom=st.lists(picks, min_size=1, max_size=2), role=st.none() | picks)
    def set_role_or_remove(self, face, who, where, whom, role):
        user, space = self.place(who, where)
        member_ids = sorted({1 + number % (space.last_member_id + 1) for number in whom})
        if role is None:
            self.agree(face, user, space, "remove_members", member_ids)
        else:
            self.agree(face, user, space, "set_role", member_ids, role % (space.last_role_id + 2))

    @call(archived=st.sampled_from([False, False, True]))
    def archive(self, face, who, where, archived):
        self.agree(face, *self.place(who, where), "archive", archived)

    @call(heir=picks)
    def hand_over(self, face, who, where, heir):
        self.agree(face, *self.place(who, where), "hand_over", pick(self.emails, heir))

    @call()
    def delete(self, face, who, where):
        user, space = self.place(who, where)
        if len(self.spaces) > 1:
            why = space.shut_to(user) or space.delete(user, self.spaces)
            self.agree(face, user, space, "delete", expected=why)
            self.spaces.sort(key=lambda each: each.deleted)

    @call(kind=kinds, name=names, parent=picks)
    def add_thing(self, face, who, where, kind, name, parent):
        user, space = self.place(who, where)
        thing = Thing(kind, name, user, self.folder(space, parent))
        if made := self.agree(face, user, space, "add_thing", thing):
            thing.id = made
            self.things.append((space, thing))

    @call(which=picks, name=names)
    def rename(self, face, who, where, which, name):
        self.on_thing(face, who, where, which, "rename", lambda _: [name], kinds=["folder"])

    @call(which=picks, parent=picks)
    def move(self, face, who, where, which, parent):
        self.on_thing(face, who, where, which, "move", lambda space: [self.folder(space, parent)])

    @call(which=picks)
    def delete_thing(self, face, who, where, which):
        self.on_thing(face, who, where, which, "delete_thing", lambda _: [])

    @call()
    def look(self, face, who, where):
        self.check_view(face, *self.place(who, where))

    def teardown(self):
        for face in FACES:
            for user in self.emails:
                entered = {space.id for space in self.spaces if not space.shut_to(user)}
                assert self.wait(face(self.users[user], 0).workspace_ids()) == entered
                for space in self.spaces:
                    self.check_view(face, user, space)


async def test_the_service_agrees_with_the_model(make_server, effort):
    server, loop, seen = (
        await make_server(log_level="warning"),
        asyncio.get_running_loop(),
        Counter(),
    )
    options = settings(
        max_examples=effort(quick=15, long=600),
        stateful_step_count=80,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    machine = seed(5)(lambda: Machine(server, loop, seen))
    await asyncio.to_thread(run_state_machine_as_test, machine, settings=options)
    assert await breaches(server) == {}

    refused = sum(count for (*_, refusal), count in seen.items() if refusal)
    print(f"{seen.total()} operations, {refused} of them refused")
    # A run that only got refusals, or never met one, would have shown little.
    assert len({operation for _, operation, refusal in seen if not refusal}) >= 10
    assert len({refusal for *_, refusal in seen if refusal}) >= 7
