"""What repositories can do with a connection."""

from collections.abc import Awaitable, Iterable, Mapping
from copy import copy
from datetime import datetime
from typing import Any, TypeVar

from asyncpg import Record
from pydantic import BaseModel

from annotate_ws.kit.slices import converted
from annotate_ws.storage.db import statements
from annotate_ws.storage.db.hosts import Driver
from annotate_ws.storage.db.rows.declaration import RowType

Row = Record
Schema = TypeVar("Schema", bound=BaseModel)

_defaults: dict[RowType, Row] = {}


def parse(schema: type[Schema], row: Row) -> Schema:
    return schema.model_validate(dict(row.items()))


def parse_all(schema: type[Schema], rows: Iterable[Row]) -> list[Schema]:
    return [parse(schema, row) for row in rows]


async def parse_many(schema: type[Schema], rows: list[Row]) -> list[Schema]:
    """For a list that the legacy API asks for whole, however long."""
    return await converted(rows, lambda row: parse(schema, row))


class Connection:
    def __init__(self, driver: Driver) -> None:
        self._driver = driver

    def run(self, query: str, *arguments: Any) -> Awaitable[str]:
        return self._driver.execute(query, *arguments)

    def rows(self, query: str, *arguments: Any) -> Awaitable[list[Row]]:
        return self._driver.fetch(query, *arguments)

    def row(self, query: str, *arguments: Any) -> Awaitable[Row | None]:
        return self._driver.fetchrow(query, *arguments)

    def value(self, query: str, *arguments: Any) -> Awaitable[Any]:
        return self._driver.fetchval(query, *arguments)

    async def find(self, row_type: RowType, **key: Any) -> Row | None:
        return await self.row(statements.select(row_type, tuple(key)), *key.values())

    async def page(
        self, row_type: RowType, workspace_id: int, after: int, limit: int | None
    ) -> list[Row]:
        return await self.rows(statements.select_page(row_type), workspace_id, after, limit)

    async def defaults(self, row_type: RowType, now: datetime) -> dict[str, Any]:
        """The row that an insert of no values would make at that time. It asks once a process."""
        if row_type not in _defaults:
            [_defaults[row_type]] = await self.rows(statements.defaults(row_type))
        values = _defaults[row_type].items()
        return {name: now if isinstance(each, datetime) else copy(each) for name, each in values}

    async def insert(self, row_type: RowType, **values: Any) -> Row:
        [row] = await self.rows(statements.insert(row_type, tuple(values)), *values.values())
        return row

    async def update(self, row_type: RowType, changes: Mapping[str, Any], **key: Any) -> Row:
        """Change one row, which must exist, and raise its version."""
        statement = statements.update(row_type, tuple(key), tuple(changes))
        [row] = await self.rows(statement, *key.values(), *changes.values())
        return row

    async def delete(self, row_type: RowType, **key: Any) -> bool:
        status = await self.run(statements.delete(row_type, tuple(key)), *key.values())
        return status != "DELETE 0"


class Conditions:
    """A WHERE clause with only the filters that apply, so that each shape gets its own plan."""

    def __init__(self, *arguments: Any) -> None:
        self.arguments = list(arguments)
        self._clauses: list[str] = []

    def slot(self, argument: Any) -> str:
        self.arguments.append(argument)
        return f"${len(self.arguments)}"

    def add(self, clause: str, *arguments: Any) -> None:
        self._clauses.append(clause.format(*map(self.slot, arguments)))

    def __str__(self) -> str:
        return " AND ".join(self._clauses)
