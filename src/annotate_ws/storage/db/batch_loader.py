"""Look-ups of one kind that are asked for in one turn of the event loop go as one query.

Nothing is kept or shared: each is answered from a statement that starts after it was asked for.
"""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import AbstractAsyncContextManager
from typing import Any, NamedTuple

from annotate_ws.storage.db.connection import Connection


def for_each(query: str, **arguments: str) -> str:
    """A query for `BatchLoader`, from one that reads its arguments, of these types, as `asked`."""
    arrays = ", ".join(f"${n}::{type_}[]" for n, type_ in enumerate(arguments.values(), 1))
    return f"""
        SELECT found.*, asked.number
        FROM unnest({arrays}) WITH ORDINALITY asked ({", ".join(arguments)}, number),
             LATERAL ({query} OFFSET 0) found
    """


class _Asked(NamedTuple):
    arguments: tuple[Any, ...]
    answer: asyncio.Future[list[Sequence[Any]]]


class BatchLoader:
    def __init__(self, connection: Callable[[], AbstractAsyncContextManager[Connection]]) -> None:
        self._connection = connection
        self._asked: dict[str, list[_Asked]] = {}
        self._sending: set[asyncio.Task[None]] = set()

    def rows(self, query: str, *arguments: Any) -> asyncio.Future[list[Sequence[Any]]]:
        """The arguments must be ones that the database takes, or all who ask with them fail."""
        if query not in self._asked:
            self._asked[query] = []
            self._sending.add(task := asyncio.create_task(self._send(query)))
            task.add_done_callback(self._sending.discard)
        self._asked[query].append(asked := _Asked(arguments, asyncio.Future()))
        return asked.answer

    async def _send(self, query: str) -> None:
        together = self._asked.pop(query)
        answers = [each.answer for each in together]
        found: list[list[Sequence[Any]]] = [[] for _ in together]
        try:
            async with self._connection() as db:
                arrays = zip(*(each.arguments for each in together), strict=True)
                for row in await db.tuples(query, *arrays):
                    found[row[-1] - 1].append(row)
            for answer, rows in zip(answers, found, strict=True):
                if not answer.done():
                    answer.set_result(rows)
        except Exception as failure:
            for answer in answers:
                if not answer.done():
                    answer.set_exception(failure)
        finally:
            for answer in answers:
                answer.cancel()  # Only if this task was cancelled is one still open.
