"""Batching look-ups: those that use one query in one turn of the event loop are sent together.

Every request looks up its credential, so under load this saves many round trips. Nothing is cached:
each look-up is answered by a statement that starts after it was requested.
"""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import AbstractAsyncContextManager
from typing import Any, NamedTuple

from annotate_ws.storage.db.connection import Connection


def for_each(query: str, **arguments: str) -> str:
    """Turn a query for one look-up into one that `BatchLoader` can run for many.

    `arguments` maps each argument's name to its SQL type, and the query reads it as `asked.name`.
    Each row gains a last column: the number of its look-up, from 1.
    """
    arrays = ", ".join(f"${n}::{type_}[]" for n, type_ in enumerate(arguments.values(), 1))
    return f"""
        SELECT found.*, asked.number
        FROM unnest({arrays}) WITH ORDINALITY asked ({", ".join(arguments)}, number),
             LATERAL ({query} OFFSET 0) found
    """


class _Request(NamedTuple):
    arguments: tuple[Any, ...]
    result: asyncio.Future[list[Sequence[Any]]]


class BatchLoader:
    def __init__(self, connection: Callable[[], AbstractAsyncContextManager[Connection]]) -> None:
        self._connection = connection
        self._pending: dict[str, list[_Request]] = {}
        self._sending: set[asyncio.Task[None]] = set()

    def rows(self, query: str, *arguments: Any) -> asyncio.Future[list[Sequence[Any]]]:
        """Request the rows of one look-up, with a query from `for_each`.

        Validate the arguments first: one that the database rejects fails the whole batch.
        """
        if query not in self._pending:
            self._pending[query] = []
            self._sending.add(task := asyncio.create_task(self._send(query)))
            task.add_done_callback(self._sending.discard)
        self._pending[query].append(request := _Request(arguments, asyncio.Future()))
        return request.result

    async def _send(self, query: str) -> None:
        batch = self._pending.pop(query)
        results = [each.result for each in batch]
        found: list[list[Sequence[Any]]] = [[] for _ in batch]
        try:
            async with self._connection() as db:
                arrays = zip(*(each.arguments for each in batch), strict=True)
                for row in await db.tuples(query, *arrays):
                    found[row[-1] - 1].append(row)
            for result, rows in zip(results, found, strict=True):
                if not result.done():
                    result.set_result(rows)
        except Exception as failure:
            for result in results:
                if not result.done():
                    result.set_exception(failure)
        finally:
            for result in results:
                result.cancel()  # This has an effect only if this task was itself cancelled.
