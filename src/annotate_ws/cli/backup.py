import sys
from pathlib import Path
from typing import Annotated

import typer

_REVOCATION_WARNING = (
    "Warning: whatever was revoked after this backup was taken works again. Once more, revoke "
    "those keys and tokens, and remove or demote those members and accounts."
)


def backup(file: Path) -> None:
    """Write the database and the stored files to one new file. The server may be running."""
    import asyncio

    from annotate_ws.cli import database
    from annotate_ws.config import load_settings
    from annotate_ws.kit.errors import StartupError
    from annotate_ws.operations.backup import service
    from annotate_ws.storage.db.embedded.layout import Layout

    settings = load_settings()
    if not (settings.database_url or Layout(settings.data_dir).has_cluster()):
        raise StartupError(f"there is no database in {settings.data_dir} to back up")
    with database.reachable(settings) as url, database.failing_as("cannot back up"):
        totals, unread_tables = asyncio.run(service.back_up(settings, url, file))
    print(f"Backed up to {file}. Workspaces: {totals.workspaces}. Documents: {totals.documents}.")
    if unread_tables:
        print(f"Left out, as unreadable tables of another program: {', '.join(unread_tables)}.")


def restore(
    file: Path,
    allow_incomplete: Annotated[
        bool, typer.Option("--allow-incomplete", help="Accept a backup that lacks tables.")
    ] = False,
) -> None:
    """Fill a new data folder, or an empty external database, from a backup."""
    import asyncio

    from annotate_ws.cli import database
    from annotate_ws.config import load_settings
    from annotate_ws.operations.backup import archive, service

    settings = load_settings()
    with (
        archive.reading(file) as source,
        database.reachable(settings) as url,
        database.failing_as("cannot restore"),
    ):
        totals, foreign_tables, lacking = asyncio.run(
            service.restore(settings, url, source, allow_incomplete=allow_incomplete)
        )
    print(f"Restored. Workspaces: {totals.workspaces}. Documents: {totals.documents}.")
    if foreign_tables:
        print(f"Left in the backup, as tables of another program: {', '.join(foreign_tables)}.")
    if lacking:
        print(f"Warning: the backup lacked {', '.join(lacking)}.", file=sys.stderr)
    print(_REVOCATION_WARNING, file=sys.stderr)
