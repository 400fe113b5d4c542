"""The interface through which repositories run SQL, and helpers for the rows that it returns."""

from collections.abc import Awaitable, Iterable, Mapping, Sequence
from copy import copy
from datetime import datetime
from typing import Any, TypeVar, cast

from pydantic import BaseModel

from annotate_ws.kit.slices import convert_all
from annotate_ws.storage.db import statements
from annotate_ws.storage.db.hosts import Driver
from annotate_ws.storage.db.rows.declaration import RowType

# A TypedDict that names a row's columns. At run time the row is the driver's record, which can be
# read like a dictionary but not changed: `as_dict` makes a copy that can.
Row = TypeVar("Row", bound=Mapping[str, object])
Schema = TypeVar("Schema", bound=BaseModel)

_defaults: dict[RowType, dict[str, Any]] = {}


def as_dict(row: Mapping[str, object]) -> dict[str, Any]:
    return dict(row.items())


def pick(row: Mapping[str, object], names: Iterable[str]) -> dict[str, Any]:
    """Return the named columns as a dictionary, where the names are only known at run time."""
    return {name: row[name] for name in names}


def changed_in(row: Mapping[str, object], wanted: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the wanted values that differ from the row's."""
    return {name: value for name, value in wanted.items() if value != row[name]}


def parse(schema: type[Schema], row: Mapping[str, object]) -> Schema:
    return schema.model_validate(dict(row.items()))


async def parse_many(schema: type[Schema], rows: list[Row]) -> list[Schema]:
    """Parse rows in slices, so that other requests can run during a long unpaged list."""
    return await convert_all(rows, lambda row: parse(schema, row))


class Connection:
    """A thin wrapper around an asyncpg connection.

    Every statement goes through `run`, `tuples`, `first` or `value`, so a subclass can intercept
    them all by overriding those four.
    """

    def __init__(self, driver: Driver) -> None:
        self._driver = driver

    def run(self, query: str, *arguments: Any) -> Awaitable[str]:
        return self._driver.execute(query, *arguments)

    def tuples(self, query: str, *arguments: Any) -> Awaitable[list[Sequence[Any]]]:
        """Rows whose columns are read by position."""
        return cast("Awaitable[list[Sequence[Any]]]", self._driver.fetch(query, *arguments))

    def first(self, query: str, *arguments: Any) -> Awaitable[Sequence[Any] | None]:
        """The first of `tuples`, if there is any."""
        return cast("Awaitable[Sequence[Any] | None]", self._driver.fetchrow(query, *arguments))

    def value(self, query: str, *arguments: Any) -> Awaitable[Any]:
        """The first column of the first row, or None."""
        return self._driver.fetchval(query, *arguments)

    async def column(self, query: str, *arguments: Any) -> list[Any]:
        """The first column of each row."""
        return [row[0] for row in await self.tuples(query, *arguments)]

    def rows(self, row_type: type[Row], query: str, *arguments: Any) -> Awaitable[list[Row]]:
        """Rows whose columns are read by name. The tests check them against `row_type`."""
        return cast("Awaitable[list[Row]]", self.tuples(query, *arguments))

    def row(self, row_type: type[Row], query: str, *arguments: Any) -> Awaitable[Row | None]:
        """The first of `rows`, if there is any."""
        return cast("Awaitable[Row | None]", self.first(query, *arguments))

    async def models(self, schema: type[Schema], query: str, *arguments: Any) -> list[Schema]:
        """A model for each row, whose columns are named like its fields."""
        return await parse_many(schema, await self.rows(dict, query, *arguments))

    async def find(self, row_type: type[Row], **key: Any) -> Row | None:
        return await self.row(row_type, statements.select(row_type, tuple(key)), *key.values())

    async def page(
        self, row_type: type[Row], workspace_id: int, after: int, limit: int | None
    ) -> list[Row]:
        """Return up to `limit` of a workspace's rows with an id above `after`, in order of id."""
        return await self.rows(
            row_type, statements.select_page(row_type), workspace_id, after, limit
        )

    async def defaults(self, row_type: RowType, now: datetime) -> dict[str, Any]:
        """Return each column's default, with `now` for times. Only the first call runs a query."""
        if row_type not in _defaults:
            [row] = await self.rows(dict, statements.defaults(row_type))
            _defaults[row_type] = as_dict(row)
        values = _defaults[row_type].items()
        return {name: now if isinstance(each, datetime) else copy(each) for name, each in values}

    async def insert(self, row_type: type[Row], **values: Any) -> Row:
        [row] = await self.rows(
            row_type, statements.insert(row_type, tuple(values)), *values.values()
        )
        return row

    async def update(self, row_type: type[Row], changes: Mapping[str, Any], **key: Any) -> Row:
        """Change one row, which must exist, and raise its version."""
        statement = statements.update(row_type, tuple(key), tuple(changes))
        [row] = await self.rows(row_type, statement, *key.values(), *changes.values())
        return row

    async def delete(self, row_type: RowType, **key: Any) -> bool:
        """Delete the row with this key. Returns whether it existed."""
        status = await self.run(statements.delete(row_type, tuple(key)), *key.values())
        return status != "DELETE 0"


class Conditions:
    """A WHERE clause with only the filters that apply, so that each shape gets its own plan."""

    def __init__(self, *arguments: Any) -> None:
        self.arguments = list(arguments)
        self._clauses: list[str] = []

    def placeholder(self, argument: Any) -> str:
        """Add an argument, and return its placeholder, such as `$3`."""
        self.arguments.append(argument)
        return f"${len(self.arguments)}"

    def add(self, clause: str, *arguments: Any) -> None:
        """Add a condition, in which each `{}` stands for one of the arguments."""
        self._clauses.append(clause.format(*map(self.placeholder, arguments)))

    def __str__(self) -> str:
        return " AND ".join(self._clauses)
