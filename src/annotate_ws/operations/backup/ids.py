"""Advancing ids after a restore, because clients may hold ids that were issued after the backup."""

import re
from datetime import UTC, datetime

from annotate_ws.operations.backup.repository import catalogue
from annotate_ws.operations.backup.repository import tables as repository
from annotate_ws.operations.backup.schemas import Manifest
from annotate_ws.storage.db.driver import Driver

_LEAST_GAP = 1_000_000
_GREATEST_GAP = 100_000_000
# A counter (a `last_*_id` column) numbers the rows of one workspace or document, so it needs a
# smaller gap than a sequence, which numbers those of the whole server.
_COUNTER_GAP_DIVISOR = 100
_COUNTER = re.compile(r"last_\w+_id")


async def skip_ahead(driver: Driver, manifest: Manifest) -> None:
    # The gap grows with the backup's age, so that a second restore skips further than the first.
    age_seconds = max(0, int(datetime.now(UTC).timestamp() - manifest.created_at.timestamp()))
    gap = min(_LEAST_GAP + age_seconds, _GREATEST_GAP)
    tables = repository.modelled_columns()
    for sequence in await catalogue.sequences_of(driver, tables):
        await repository.advance_sequence(
            driver, sequence, manifest.sequences.get(sequence.name), gap
        )
    for table, columns in tables.items():
        if counters := [column for column in columns if _COUNTER.fullmatch(column)]:
            await repository.advance_counters(driver, table, counters, gap // _COUNTER_GAP_DIVISOR)
