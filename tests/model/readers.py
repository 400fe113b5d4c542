"""One caller reading, by every route, and held to what the model shows and hides."""

from collections import Counter
from collections.abc import Awaitable, Callable
from functools import partial

from tests.model import routes
from tests.model.content import Thing
from tests.model.copies import Copy
from tests.model.faces import LegacyFace, Refused, TypedFace, moment
from tests.model.knowledge import Knowledge, view_of
from tests.model.people import Caller
from tests.model.rights import Reasons, Share
from tests.model.world import Space
from tests.support.users import User

Check = Callable[[], Awaitable[None]]


async def outcome(call: Awaitable) -> tuple[object, str | None]:
    """A call's result, and the code of its refusal."""
    try:
        return await call, None
    except Refused as refused:
        return None, refused.args[0]


def terms_of(share: Share) -> tuple:
    holder = share.holder if isinstance(share.holder, int) else share.holder.email
    return share.id, share.thing.id, holder, share.role_id, moment(share.until), share.giver.email


def terms_in(it: dict) -> tuple:
    item_id, holder = it["folder_id"] or it["document_id"], it["email"] or it["group_id"]
    return it["id"], item_id, holder, it["role_id"], it["expires_at"], it["shared_by"]


class Reader:
    def __init__(
        self, caller: Caller, user: User, knowledge: Knowledge, spaces: list[Space], tally: Counter
    ) -> None:
        self.caller, self.user = caller, user
        self._knowledge, self._spaces, self._tally = knowledge, spaces, tally
        # A copy outlives its reader's access, as a client's does.
        self._copies: dict[Space, Copy | None] = {}
        self.whole_checks = (
            self._replay_feed,
            self._look_by_legacy,
            self._take_copy,
            self._list_shares,
        )

    def checks(self, space: Space, things: list[Thing]) -> list[Check]:
        """Every way to read this workspace and these things, but for the kept copy."""
        reads = [*routes.of_workspace(space, self.caller)]
        reads += (read for each in things for read in routes.of_thing(space, self.caller, each))
        return [
            *(partial(self._read, space, read) for read in reads),
            *(partial(check, space) for check in self.whole_checks),
            *(partial(self._read_anywhere, space, thing) for thing in things),
            *(partial(self._list_workspaces, space, face) for face in (TypedFace, LegacyFace)),
            partial(self._list_shared_with_me, space),
            partial(self._list_given_by_legacy, space),
        ]

    async def keep_copy(self, space: Space) -> None:
        if not (copy := self._copies.get(space)):
            await self._start_again(space)
            return
        face = TypedFace(self.user, space)
        stale, refusal = await outcome(copy.follow(face))
        if refusal == "cursor_outdated" and not space.shut_to(self.caller):
            self._judge("feed", face, refusal, {refusal}, set())
            await self._start_again(space)
            return
        past = self._knowledge.in_feed(space, self.caller)
        if self._judge("feed", face, refusal, space.shut_to(self.caller), past):
            face = TypedFace(self.user, space)
            await copy.read_again(face, stale)
            self._search("notes named by the feed", face, self._now(space))
            self._compare(copy, space, "the kept copy")

    async def _start_again(self, space: Space) -> None:
        self._copies[space] = await self._take_copy(space)
        if self._copies[space]:
            # This view is new to the reader, so the feed's past has the most to hide.
            await self._replay_feed(space)

    async def _replay_feed(self, space: Space) -> None:
        face, copy = TypedFace(self.user, space), Copy()
        _, refusal = await outcome(copy.follow(face))
        past = self._knowledge.in_feed(space, self.caller)
        got_in = self._judge("feed from the start", face, refusal, space.shut_to(self.caller), past)
        # A mirror's feed starts with the mirror, after some of its content.
        if got_in and not space.began_as_mirror:
            expected = view_of(space, self.caller)
            # The first roles and member come with the workspace, and have no events.
            for kind in ("workspace", "group", "thing"):
                assert copy.view[kind] == expected[kind], f"the replay by {self.caller}"

    async def _take_copy(self, space: Space) -> Copy | None:
        face = TypedFace(self.user, space)
        copy, refusal = await outcome(Copy.taken(face))
        if self._judge("typed view", face, refusal, space.shut_to(self.caller), self._now(space)):
            self._compare(copy, space, "the typed view")
        return copy

    async def _look_by_legacy(self, space: Space) -> None:
        face = LegacyFace(self.user, space)
        view, refusal = await outcome(face.look())
        if self._judge("legacy view", face, refusal, space.shut_to(self.caller), self._now(space)):
            assert view == view_of(space, self.caller), f"the legacy view of {self.caller}"

    async def _read(self, space: Space, read: routes.Read) -> None:
        face = read.face(self.user, space)
        _, refusal = await outcome(face.get(read.route.format(*read.ids), **read.query))
        why_not = space.shut_to(self.caller) or read.why_not
        allowed = self._now(space).union([] if why_not else read.may_show)
        if self._judge(read.name, face, refusal, why_not, allowed):
            missing = [each for each in read.shows if each not in "".join(face.heard)]
            assert not missing, f"{read.name} keeps {missing} from {self.caller}"

    async def _read_anywhere(self, space: Space, thing: Thing) -> None:
        face, family = LegacyFace(self.user, space), [space.home, *space.home.mirrors]
        _, refusal = await outcome(face.get_anywhere(thing))
        ways = [at for at in family if not at.shut_to(self.caller) and at.sees(self.caller, thing)]
        why_not = {"not_found"}.union(*(at.shut_to(self.caller) for at in family))
        allowed = set().union(*map(self._now, ways))
        self._judge("by id alone", face, refusal, set() if ways else why_not, allowed)

    async def _list_workspaces(self, space: Space, face_class) -> None:
        face, caller = face_class(self.user, space), self.caller
        ids, refusal = await outcome(face.workspace_ids())
        joined = [
            at for at in self._spaces if at.member_id(caller.actor) and not at.shut_to(caller)
        ]
        allowed = {marker for at in joined for marker in (at.name, at.owner.email)}
        why_not = space.shut_to(caller) & {"cannot_act_for"}
        if self._judge("workspaces", face, refusal, why_not, allowed):
            assert ids == {at.id for at in joined}, f"the workspaces of {caller}"

    async def _list_shares(self, space: Space) -> None:
        face, caller = TypedFace(self.user, space), self.caller
        page, refusal = await outcome(face.get("shares", limit=1000))
        if self._judge("shares", face, refusal, space.shut_to(caller), self._now(space)):
            seen = [terms_of(share) for share in space.shares if space.sees_share(caller, share)]
            assert [*map(terms_in, page["items"])] == seen, f"the shares seen by {caller}"

    async def _list_shared_with_me(self, space: Space) -> None:
        face, caller = TypedFace(self.user, space), self.caller
        items, refusal = await outcome(face.shared_with_me())
        held = self._sharing_with_me()
        why_not = space.shut_to(caller) & {"cannot_act_for"}
        if self._judge(
            "shared with me", face, refusal, why_not, set().union(*map(self._now, held))
        ):
            expected = [terms_of(share) for at in held for share in at.held_by(caller)]
            assert [*map(terms_in, items)] == expected, f"what is shared with {caller}"

    async def _list_given_by_legacy(self, space: Space) -> None:
        face, caller = LegacyFace(self.user, space), self.caller
        ids, refusal = await outcome(face.ids_given())
        held = self._sharing_with_me()
        why_not, allowed = space.shut_to(caller) & {"cannot_act_for"}, map(self._now, held)
        if self._judge("lists with no ws", face, refusal, why_not, set().union(*allowed)):
            given = ((at, each) for at in held for each in at.things if at.reaching(caller, each))
            expected = {thing.id for at, thing in given if at.sees(caller, thing)}
            assert ids == expected, f"the legacy lists of {caller}"

    def _sharing_with_me(self) -> list[Space]:
        return [
            at for at in self._spaces if at.held_by(self.caller) and not at.shut_to(self.caller)
        ]

    def _compare(self, copy: Copy, space: Space, what: str) -> None:
        assert copy.view == view_of(space, self.caller), f"{what} of {self.caller}"
        restricted = {each.id for each in space.home.things if each.restricted}
        assert copy.restricted == restricted & set(copy.view["thing"]), f"{what} of {self.caller}"

    def _now(self, space: Space) -> set[str]:
        return self._knowledge.now(space, self.caller)

    def _judge(self, route: str, face, refusal, why_not: Reasons, allowed: set[str]) -> bool:
        """Hold a reply to the model. Returns whether it was served."""
        self._search(route, face, allowed)
        assert refusal in (why_not or {None}), f"{route}, read by {self.caller}"
        self._tally[route, refusal] += 1
        return refusal is None

    def _search(self, route: str, face, allowed: set[str]) -> None:
        leaks = self._knowledge.leaks(face.heard, allowed)
        assert not leaks, f"{route} tells {self.caller} of {leaks}"
