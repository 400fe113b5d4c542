"""Compares the cost of shares and restricted folders in a large workspace and a small one."""

import json
from functools import partial

from bench import report
from bench.clients import TypedClient
from bench.data import Database, Workspace
from bench.load import Call, require, send, time_call
from bench.report import Options
from bench.servers import Environment
from bench.shared_workspace import PAGE, Reader, SharedWorkspace

_CALLS_PER_ROUND = 6

# Each read's path, and how many items it must return. With None, the two workspaces need only
# return the same number.
_READS = {
    "Get a folder": ("/folders/{}", None),
    "Get a document": ("/documents/{}d", None),
    "Page by parent": ("/folders?parent_id={}", 8),
    "Page of `top`": (f"/folders?parent_id=top&limit={PAGE}", None),
    "Flat page": (f"/folders?limit={PAGE}", PAGE),
}


def run(env: Environment, options: Options) -> None:
    database = env.create_database()
    typed = TypedClient(env.start_server(database, ANNOTATE_REPLY_CACHE_BYTES="0").port)
    # Leave the planner without statistics until the first table has been measured.
    for table in database.tables():
        database.sql(f"ALTER TABLE {table} SET (autovacuum_enabled = off)")
    large = SharedWorkspace(database, typed, 100_000)
    small = SharedWorkspace(database, typed, 1_000)
    _reads("With no statistics", typed, large, small, options)
    database.vacuum_and_checkpoint()
    _reads("With statistics", typed, large, small, options)
    _writes(database, typed, large, small, options)


def _reads(
    title: str, typed: TypedClient, large: SharedWorkspace, small: SharedWorkspace, options: Options
) -> None:
    def call(reader: Reader, path: str) -> Call:
        return typed.call(
            reader.workspace, "GET", path.format(reader.workspace.folder(reader.folder))
        )

    report.heading(f"{title}: large against small, at most 2", *_READS)
    for who in large.readers:
        cells = []
        for path, count in _READS.values():
            calls = [call(each.readers[who], path) for each in (large, small)]
            counts = {len(json.loads(send(each).body).get("items", "-")) for each in calls}
            require(counts == {count or max(counts)}, f"{who} gets {counts} items from {path}")
            measures = [partial(time_call, each) for each in calls]
            cells.append(
                report.compare_latency(options.rounds * _CALLS_PER_ROUND, measures, at_most=2)
            )
        report.row(who, *cells)


def _writes(
    database: Database,
    typed: TypedClient,
    large: SharedWorkspace,
    small: SharedWorkspace,
    options: Options,
) -> None:
    def share(workspace: Workspace) -> Call:
        fields = {"folder_id": workspace.folder(1), "role_id": 2, "send_invitation": False}
        return typed.call(
            workspace, "POST", "/shares", email=f"member2.{workspace.id}@example.com", **fields
        )

    def restrict(workspace: Workspace) -> Call:
        return typed.call(workspace, "PATCH", f"/folders/{workspace.folder(1)}", restricted=True)

    def rows_written(call: Call) -> str:
        """Send a call. Return a cell with how many rows it inserted or updated, and its time."""
        before = database.sql("SELECT xid(pg_current_xact_id())::text::bigint")
        seconds = send(call).seconds
        newer = "SELECT count(*) FROM {} WHERE xmin::text::bigint > $1"
        rows = sum(database.sql(newer.format(table), before) for table in database.tables())
        return f"{rows} ({report.milliseconds([seconds])})"

    def delete_one(workspace: Workspace) -> float:
        folder_id = json.loads(send(typed.create(workspace)).body)["id"]
        return time_call(typed.delete(workspace, folder_id))

    workspaces = large.workspace, small.workspace
    report.heading("Rows written", "37,449 folders", "585 folders")
    for label, call in {"Share": share, "Restrict": restrict}.items():
        report.row(label, *(rows_written(call(workspace)) for workspace in workspaces))
    report.heading("Large against small", "Times as long")
    measures = [partial(delete_one, workspace) for workspace in workspaces]
    report.row(
        "Delete an empty folder",
        report.compare_latency(options.rounds * _CALLS_PER_ROUND, measures),
    )
