"""What a server has acknowledged, to hold against what it has stored after a crash."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import httpx

from tests.support.server import Server
from tests.support.users import User

_STORED = """
    SELECT id::text, NULL, '{}'::text[] FROM workspaces
    UNION ALL SELECT email, NULL, '{}' FROM members
    UNION ALL SELECT id, trashed_with, '{}' FROM folders
    UNION ALL SELECT id, trashed_with, sha256 || ARRAY(
        SELECT sha256 FROM file_versions
        WHERE workspace_id = d.workspace_id AND document_id = d.id ORDER BY id DESC
    ) FROM documents d
"""


class State(NamedTuple):
    trashed_with: str | None = None
    # The hashes of a document's file and then of its earlier ones, the latest first.
    files: tuple[str, ...] = ()


# By id. None stands for a thing that was deleted.
States = dict[str, State | None]


class Interrupted(Exception):
    pass


@dataclass
class Ledger:
    states: States = field(default_factory=dict)
    # The changes whose replies a crash cut off.
    in_doubt: list[States] = field(default_factory=list)
    kinds: Counter = field(default_factory=Counter)

    @property
    def writes(self) -> int:
        return self.kinds.total()

    async def until_interrupted(self, writer, user: User) -> None:
        with suppress(Interrupted):
            while True:
                await writer(self, user)

    async def acknowledged(self, kind: str, call, change: States | None = None) -> httpx.Response:
        """`change` is what the call does to things that the ledger knows."""
        try:
            reply = await call
        except httpx.TransportError:
            reply = None
        if reply is None or reply.status_code == 503:
            self.in_doubt.append(change or {})
            raise Interrupted
        assert reply.is_success, reply.text
        assert not reply.text.startswith("ERR"), reply.text
        self.states |= change or {}
        self.kinds[kind] += 1
        return reply

    def marking(self, trashed_with: str | None, *ids: str) -> States:
        return {each: self.states[each]._replace(trashed_with=trashed_with) for each in ids}

    async def audit(self, server: Server) -> None:
        """What was acknowledged holds, and what was in doubt happened wholly or not at all."""
        stored = {key: State(mark, tuple(files)) for key, mark, files in await server.sql(_STORED)}
        while self.in_doubt:
            change = self.in_doubt.pop()
            if all(stored.get(key) == state for key, state in change.items()):
                self.states |= change
        assert {key: stored.get(key) for key in self.states} == self.states
