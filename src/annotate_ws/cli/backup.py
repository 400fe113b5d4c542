from pathlib import Path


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
        totals = asyncio.run(service.back_up(settings, url, file))
    print(f"Backed up to {file}. Workspaces: {totals.workspaces}. Documents: {totals.documents}.")


def restore(file: Path) -> None:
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
        totals, foreign_tables = asyncio.run(service.restore(settings, url, source))
    print(f"Restored. Workspaces: {totals.workspaces}. Documents: {totals.documents}.")
    if foreign_tables:
        print(f"Left in the backup, as tables of another program: {', '.join(foreign_tables)}.")
