"""Reads feeds and access routes through a generated client, and prints a line per problem."""

import json
import os
from collections.abc import Iterator
from importlib import import_module
from typing import Any

# Imported by name, because the package is generated just before this runs.
generated = import_module("annotate_client")
models = import_module("annotate_client.models")


class Refused(Exception):
    pass


class Reader:
    def __init__(self, headers: dict[str, str], workspace_id: int) -> None:
        self._workspace_id = workspace_id
        self._client = generated.Client(
            os.environ["API_URL"], headers=headers, raise_on_unexpected_status=True
        )

    def get(self, operation: str, *ids: str, **query: Any) -> Any:
        module = import_module(f"annotate_client.api.{operation}")
        reply = module.sync(self._workspace_id, *ids, client=self._client, **query)
        if isinstance(reply, models.Problem):
            raise Refused(f"{operation} was refused: {reply.code}")
        return reply

    def items(self, operation: str, *ids: str) -> Iterator[Any]:
        page = self.get(operation, *ids, limit=20)
        yield from page.items
        while page.next_cursor:
            page = self.get(operation, *ids, limit=20, cursor=page.next_cursor)
            yield from page.items


def read_access(reader: Reader, *, is_guest: bool) -> None:
    """A guest can read the shared folders and documents, and not the workspace itself."""
    own = [] if is_guest else reader.get("access.access_to_workspace").decisions
    may_list = any(each.action == "explain_access" and each.allowed for each in own)
    places: list[tuple[str, ...]] = [] if is_guest else [("workspace",)]
    places += [("folder", each.id) for each in reader.items("folders.folders_list")]
    places += [("document", each.id) for each in reader.items("documents.documents_list")]
    assert places, "a guest sees nothing"
    for kind, *ids in places:
        reader.get(f"access.access_to_{kind}", *ids)
        try:
            grants = list(reader.items(f"access.access_list_for_{kind}", *ids))
        except Refused:
            if may_list:
                raise
        else:
            assert grants, f"nobody is listed for a {kind}"


def main() -> None:
    seen = set()
    for name, headers, workspace_id, is_guest in json.loads(os.environ["READERS"]):
        reader = Reader(headers, workspace_id)
        try:
            events = list(reader.items("events.events_list"))
            assert events, "the feed is empty"
            seen |= {event.type_ for event in events}
            read_access(reader, is_guest=is_guest)
        except Exception as error:
            print(f"as {name}: {error!r}")
    if unseen := set(models.EventType) - seen:
        print(f"no reader saw {', '.join(sorted(unseen))}")


if __name__ == "__main__":
    main()
