"""Compares the time for a page of documents among 200,000 with that among 2,000."""

import json
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import NamedTuple
from urllib.parse import urlencode

from bench import content, report
from bench.clients import TypedClient
from bench.data import Database, Workspace
from bench.load import Call, require, send, time_call
from bench.report import Options
from bench.servers import Environment

_PAGE = 20
_CALLS_PER_ROUND = 3
_DAYS = 1000
_FEW = 50
# Enough documents that sorting them takes measurable time.
_SOME = 450
# Each value of `sort`, and the column that it orders by.
_ORDERS = {"name": "name", "natural": "natural_key"}

_CLASSIFY = """
    UPDATE documents SET doctype_id = $3, doctag_ids = ARRAY[$4::int], tags = ARRAY[$5::text]
    WHERE workspace_id = $1 AND owner = $2
"""
_SET_CREATED_AT = "UPDATE documents SET created_at = $3 WHERE workspace_id = $1 AND owner = $2"
_FIRST_IDS = """
    SELECT ARRAY(SELECT id FROM documents WHERE workspace_id = $1 AND {} ORDER BY {}, id LIMIT $2)
"""


class Case(NamedTuple):
    reader: Workspace
    query: dict[str, object]
    # A SQL condition that selects the same documents, for checking the reply.
    clause: str


def run(env: Environment, options: Options) -> None:
    database = env.create_database()
    typed = TypedClient(env.start_server(database, ANNOTATE_REPLY_CACHE_BYTES="0").port)
    large, small = (_cases(database, typed, documents) for documents in (200_000, 2_000))
    database.vacuum_and_checkpoint()
    columns = (f"{page} page by `{sort}`" for sort in _ORDERS for page in ("First", "Second"))
    report.heading("200,000 documents against 2,000, at most 2", *columns)
    for title in large:
        cells = []
        for sort in _ORDERS:
            pages = (_two_pages(database, typed, cases[title], sort) for cases in (large, small))
            for pair in zip(*pages, strict=True):
                measures = [partial(time_call, call) for call in pair]
                cells.append(
                    report.compare_latency(options.rounds * _CALLS_PER_ROUND, measures, at_most=2)
                )
        report.row(title, *cells)


def _cases(database: Database, typed: TypedClient, documents: int) -> dict[str, Case]:
    """Seed a workspace with this many documents, and return the lists to time, by row title."""
    workspace = database.create_workspace()
    large = workspace.folder(1)

    def add(path: str, **fields: object) -> int:
        return int(json.loads(send(typed.call(workspace, "POST", path, **fields)).body)["id"])

    def member() -> Workspace:
        email, token = database.create_user()
        add("/members", email=email, role_id=role_id)
        return replace(workspace, email=email, token=token)

    def own(reader: Workspace, **query: object) -> Case:
        return Case(reader, query, f"owner = '{reader.email}'")

    def between(first: int | None, last: int | None) -> Case:
        days = {"created_from": first, "created_to": last}
        query: dict[str, object] = {name: _day(day) for name, day in days.items() if day}
        day = "(created_at AT TIME ZONE 'UTC')::date"
        return Case(
            workspace, query, f"{day} BETWEEN '{_day(first or 0)}' AND '{_day(last or 9999)}'"
        )

    def classified(owner: Workspace, name: str) -> dict[str, Case]:
        """Give one owner's documents a doctype, doctag and tag. Return a case for each filter."""
        labels: dict[str, object] = {
            "doctype_id": add("/doctypes", name=name),
            "doctag_id": add("/doctags", name=name),
            "tag": name,
        }
        database.sql(_CLASSIFY, workspace.id, owner.email, *labels.values())
        return {
            f"`{key}`, {name}": Case(workspace, {key: value}, own(owner).clause)
            for key, value in (labels | {"owner": owner.email}).items()
        }

    role_id = add("/roles", name="Own", flags={"accessws": True, "viewown": True})
    few, some, last, many = (member() for _ in range(4))
    fill = partial(database.add_documents, workspace, inside=[1], days=_DAYS)
    fill(documents - _FEW - 2 * _SOME, owners=[many.email, *[workspace.email] * 4])
    fill(_FEW, owners=[few.email])
    fill(_SOME, owners=[some.email])
    fill(_SOME, owners=[last.email], name=lambda number: f"Scan {number}.pdf")
    database.sql(_SET_CREATED_AT, workspace.id, few.email, content.FIRST_DAY + timedelta(_DAYS))
    return {
        "One large folder": Case(workspace, {"folder_id": large}, f"folder_id = '{large}'"),
        f"`viewown`, owns {_FEW}": own(few),
        f"`viewown`, owns {_FEW}, `top`": own(few, folder_id="top"),
        f"`viewown`, owns {_SOME}": own(some),
        f"`viewown`, owns {_SOME} that sort last": own(last),
        "`viewown`, owns a fifth": own(many),
        f"`created_from`, the last day's {_FEW}": between(_DAYS, None),
        "`created_from` and `created_to`, a month": between(500, 530),
        "`created_from`, most": between(100, None),
        "`created_to`, most": between(None, 900),
        **classified(few, str(_FEW)),
        **classified(some, str(_SOME)),
        **classified(many, "a fifth"),
    }


def _two_pages(database: Database, typed: TypedClient, case: Case, sort: str) -> list[Call]:
    """Return the calls for the first two pages, after checking their replies against SQL."""
    calls, ids, query = [], [], case.query | {"limit": _PAGE, "sort": sort}
    for _ in range(2):
        calls.append(call := typed.call(case.reader, "GET", f"/documents?{urlencode(query)}"))
        page = json.loads(send(call).body)
        ids += [item["id"] for item in page["items"]]
        query["cursor"] = page["next_cursor"]
    expected = database.sql(
        _FIRST_IDS.format(case.clause, _ORDERS[sort]), case.reader.id, 2 * _PAGE
    )
    require(
        ids == expected and len(ids) == 2 * _PAGE, f"{case.query} by {sort} gives other documents"
    )
    return calls


def _day(number: int) -> str:
    return (content.FIRST_DAY + timedelta(number)).date().isoformat()
