def migrate() -> None:
    """Bring the database to the current schema."""
    from annotate_ws.cli.database import migrated
    from annotate_ws.config import load_settings

    with migrated(load_settings()):
        print("The database is up to date.")
