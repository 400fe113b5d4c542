"""Runs on a release's code. Removes every event in the data folder that its argument names.

No command prunes feeds, and the server first does so a minute after it starts. To avoid that
wait, this calls the server's background job directly.
"""

import asyncio
import sys
from importlib import import_module
from pathlib import Path

from annotate_ws.config import Settings

# Imported by name, because these are the release's internals, which the current code may not have.
database = import_module("annotate_ws.cli.database")
context = import_module("annotate_ws.core.context")
retention = import_module("annotate_ws.resources.events.retention")


async def prune(settings: Settings) -> None:
    async with context.Runtime.open(settings) as runtime:
        await retention.prune_feeds(runtime)


if __name__ == "__main__":
    keep_nothing = Settings(data_dir=Path(sys.argv[1]), feed_retention_days=1e-9)
    with database.migrated(keep_nothing) as connected:
        asyncio.run(prune(connected))
