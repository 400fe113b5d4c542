"""A mock Annotate server. It checks signatures, answers as PHP does, and can be made to fail."""

import asyncio
import hmac
import json
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Any

from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from tests.moving_in.holdings import ADMIN, KEY, Document, Holdings, Json, Note, Space
from tests.support.legacy import sign

_SHORT_LIST = 50
_MAX_AGE_SECONDS = 180


@dataclass(frozen=True)
class Call:
    script: str
    params: dict[str, str]

    @property
    def actor(self) -> str:
        return self.params.get("api-annotateuser") or self.params["api-user"]

    def is_on(self, switch: str) -> bool:
        return self.params.get(switch) == "1"


# It is given the right reply, and returns what is sent in its place.
Mishap = Callable[[bytes], Awaitable[Response]]


@dataclass
class Fault:
    script: str
    params: dict[str, str]
    mishap: Mishap
    times: float
    struck: int = 0

    def strikes(self, call: Call) -> bool:
        applies = call.script == self.script and self.params.items() <= call.params.items()
        return applies and self.struck < self.times


class Refused(Exception):
    pass


def as_php(value: Any) -> str:
    """Numbers are strings, an empty object is `[]`, and slashes and non-ASCII are escaped."""

    def loosened(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: loosened(each) for key, each in value.items()} or []
        if isinstance(value, list):
            return [loosened(each) for each in value]
        return str(value) if type(value) is int else value

    return json.dumps(loosened(value), separators=(",", ":")).replace("/", "\\/")


def page(body: bytes, status: int = 200) -> Response:
    return Response(body, status, media_type="text/html")


async def refusing(_: bytes) -> Response:
    return page(b"ERR could not open the index")


async def crashing(_: bytes) -> Response:
    return page(b"<h1>Internal Server Error</h1>", 500)


async def fatal_error(_: bytes) -> Response:
    return page(b"<br />\n<b>Fatal error</b>: Allowed memory size exhausted")


async def blank(_: bytes) -> Response:
    return page(b"")


async def ending_early(body: bytes) -> Response:
    """Half of the text, in a reply that is whole as far as HTTP can tell."""
    return page(body[: len(body) // 2])


async def hanging_up(body: bytes) -> Response:
    """The connection closes before the announced length has come."""
    return StreamingResponse(iter([body[:-2]]), headers={"Content-Length": str(len(body))})


def slow(seconds: float) -> Mishap:
    async def answer(body: bytes) -> Response:
        await asyncio.sleep(seconds)
        return page(body)

    return answer


def held_until(released: asyncio.Event) -> Mishap:
    async def answer(body: bytes) -> Response:
        await released.wait()
        return page(body)

    return answer


@dataclass
class Vendor:
    """An ASGI application. It serves only reads, and records every call in `calls`."""

    holdings: Holdings
    url: str = ""
    calls: list[Call] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def fail(
        self, script: str, mishap: Mishap, times: float = float("inf"), **params: str
    ) -> Fault:
        """Spoil the replies to calls of `script` that have these parameters."""
        self.faults.append(Fault(script, params, mishap, times))
        return self.faults[-1]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            response = await self._respond(Request(scope, receive))
            await response(scope, receive, send)

    async def _respond(self, request: Request) -> Response:
        folder, _, script = request.url.path.rpartition("/")
        async with request.form() as form:
            call = Call(script, {**request.query_params, **form})
        self.calls.append(call)
        if folder != "/annotate/php" or script not in READS:
            return page(b"<h1>Not Found</h1>", 404)
        try:
            self._authenticate(call)
            reply = READS[script](self, call)
        except Refused as refusal:
            reply = f"ERR {refusal}"
        body = (reply if isinstance(reply, str) else as_php(reply)).encode()
        if fault := next((each for each in self.faults if each.strikes(call)), None):
            fault.struck += 1
            return await fault.mishap(body)
        return page(body)

    def _authenticate(self, call: Call) -> None:
        names = ("api-user", "api-requesttime", "api-annotateuser", "api-auth")
        user, at, acting, signature = (call.params.get(name, "") for name in names)
        expected = sign(KEY, call.script, user, at, acting)
        if user != ADMIN or not hmac.compare_digest(signature, expected):
            raise Refused("- signature not valid")
        if time.time() - int(at) > _MAX_AGE_SECONDS:
            raise Refused("- authorization expired - check clock settings on server")
        if call.actor not in self.holdings.accounts:
            raise Refused("no such user")

    def users(self, call: Call) -> Json:
        _require(call.actor == ADMIN, "not an admin")
        return {"members": self.holdings.licensed, "annotators": self.holdings.unlicensed}

    def all_workspaces(self, call: Call) -> list[Json]:
        _require(call.actor == ADMIN, "not a server admin")
        infos = [space.details["info"] for space in self.holdings.workspaces]
        return [{key: info[key] for key in info if key != "archived"} for info in infos]

    def workspaces(self, call: Call) -> Json:
        joined = self._joined(call)
        infos = [space.details["info"] for space in joined if space.details]
        return {
            "own": [info for info in infos if info["owner"] == call.actor],
            "others": [info for info in infos if info["owner"] != call.actor],
            "hasprivate": int(len(infos) < len(joined)),
        }

    def details(self, call: Call) -> Json:
        """The one call that the reference lets an admin make without being a member."""
        spaces = self.holdings.spaces if call.actor == ADMIN else self._joined(call)
        found = [s.details for s in spaces if s.details and s.id == call.params.get("ws")]
        _require(found, "no such workspace")
        shown = None if call.is_on("listall") else _SHORT_LIST
        return found[0] | {"users": found[0]["users"][:shown]}

    def folders(self, call: Call) -> Json:
        folders = self._space(call).folders

        def below(parent: str) -> list[str]:
            return [folder.id for folder in folders if folder.parent == parent]

        by_id = {
            folder.id: {"name": folder.name, "owner": folder.owner, "id": folder.id}
            | {"parentid": folder.parent, "childids": below(folder.id), "meta": {}}
            for folder in folders
        }
        return {"foldersbyid": by_id, "topids": below("")}

    def folder_tags(self, call: Call) -> str:
        found = [f for s in self._joined(call) for f in s.folders if f.id == call.params.get("f")]
        _require(found, "no such folder")
        return "OK\n" + "\n".join(found[0].tags)

    def documents(self, call: Call) -> list[list[Json]]:
        return [[_document(each, call) for each in self._space(call).documents]]

    def notes(self, call: Call) -> Json:
        wanted = f"{call.params.get('d')}/{call.params.get('c')}"
        found = [d for space in self._joined(call) for d in space.documents if d.id == wanted]
        _require(found, "no such document")
        return {"meta": found[0].meta, "notes": _notes(found[0], found[0].notes, call.actor)}

    def _joined(self, call: Call) -> list[Space]:
        return [space for space in self.holdings.spaces if call.actor in space.emails]

    def _space(self, call: Call) -> Space:
        ws = call.params.get("ws") or None
        found = [space for space in self._joined(call) if space.id == ws]
        _require(found or not ws, "not a member of this workspace")
        return found[0] if found else Space(call.actor)


READS: dict[str, Callable[[Vendor, Call], Any]] = {
    "checkAPIRequest.php": lambda *_: "OK",
    "apiGetVersion.php": lambda *_: "OK 4.2",
    "apiGetContacts.php": lambda *_: [],
    "listUsers.php": Vendor.users,
    "apiListAllWorkspaces.php": Vendor.all_workspaces,
    "apiListWorkspaces.php": Vendor.workspaces,
    "apiGetWorkspaceDetails.php": Vendor.details,
    "listFolders.php": Vendor.folders,
    "apiGetFolderTags.php": Vendor.folder_tags,
    "listDocuments.php": Vendor.documents,
    "listNotes.php": Vendor.notes,
}


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Refused(otherwise)


def _document(document: Document, call: Call) -> Json:
    day, code = document.id.split("/")
    written = {"date": day, "code": code, "name": document.name, "owner": document.owner}
    written |= {"type": document.name.partition(".")[2], "parentid": document.parent}
    if call.is_on("withmeta"):
        written["meta"] = document.meta
    if call.is_on("withnotes"):
        written["notes"] = _notes(document, document.notes, call.actor)
    return written


def _notes(
    document: Document, notes: list[Note], reader: str, opener: Note | None = None
) -> list[Json]:
    """Replies are only nested, which is where a published client of the vendor's reads them."""

    def is_seen(note: Note) -> bool:
        addressed = (document.owner, opener and opener.author)
        is_addressed = note.visibility == "feedback" and reader in addressed
        return note.visibility == "shared" or reader == note.author or is_addressed

    return [
        {"gid": note.id, "num": note.id, "replyid": opener.id if opener else ""}
        | {"type": "reply" if opener else "note", "state": "live", "notetext": note.text}
        | {"author": note.author, "signed": note.author[:3], "visibility": note.visibility}
        | {"date": "2011-12-13 14:15:16", "pageurl": f"local:{document.id}"}
        | ({} if opener else {"replies": _notes(document, note.replies, reader, note)})
        | note.more
        for note in notes
        if is_seen(note)
    ]
