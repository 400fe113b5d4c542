"""Ids that were given out after a backup are still held by clients, so a restore skips them."""

import re
from datetime import UTC, datetime

from annotate_ws.operations.backup.repository import catalogue
from annotate_ws.operations.backup.repository import tables as repository
from annotate_ws.operations.backup.schemas import Manifest
from annotate_ws.storage.db.driver import Driver

_LEAST_GAP = 1_000_000
_GREATEST_GAP = 100_000_000
# A counter serves one workspace or document, where a sequence serves them all.
_COUNTER_GAP_DIVISOR = 100
_COUNTER = re.compile(r"last_\w+_id")


async def skip_ahead(driver: Driver, manifest: Manifest) -> None:
    # It grows with the backup's age, so that a second restore lands beyond the first.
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
