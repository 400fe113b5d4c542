"""The tables and columns that a backup must contain."""

import re
from pathlib import Path

from alembic.script import ScriptDirectory

from annotate_ws.operations.backup.repository import tables
from annotate_ws.operations.backup.schemas import Manifest
from annotate_ws.storage.db.migrate import alembic_config

# The migration is recorded in the manifest instead, and `file_removals` lists files that a backup
# does not need.
LEFT_OUT = frozenset({"alembic_version", "file_removals"})

_CREATED_TABLE = re.compile(r'(?:create_table\(\s*"|CREATE TABLE )(\w+)')


def needed_at(migration: str) -> dict[str, set[str]]:
    """Return the tables that exist at a migration, each with the columns that it is known to have.

    For the latest migration, or an unknown and so newer one, these come from the table models. For
    an older one, the table names are parsed from the migration scripts, and no columns are known. A
    test compares the result with each real schema.
    """
    scripts = ScriptDirectory.from_config(alembic_config())
    history = list(scripts.walk_revisions())
    needed: dict[str, set[str]]
    if migration in [script.revision for script in history[1:]]:
        applied = scripts.walk_revisions(head=migration)
        source = "".join(Path(script.path).read_text("utf-8") for script in applied)
        needed = {name: set() for name in _CREATED_TABLE.findall(source)}
    else:
        needed = tables.modelled_columns()
    return {name: columns for name, columns in needed.items() if name not in LEFT_OUT}


def lacking(manifest: Manifest) -> list[str]:
    """Return the required tables and columns that the manifest does not list."""
    names = []
    for table, columns in needed_at(manifest.migration).items():
        if held := manifest.columns_by_table.get(table):
            names += [f"{table}.{column}" for column in columns.difference(held)]
        else:
            names.append(table)
    return sorted(names)
