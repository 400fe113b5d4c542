"""Finds the breaking changes between two OpenAPI 3.1 documents.

Every request that was valid must stay valid, and every reply must be valid by the old document.
Names and order count too, because generated clients depend on them. A change that no rule here
covers is reported as breaking.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, Literal

Json = dict[str, Any]
Lines = Iterator[str]
Direction = Literal["request", "reply"]

METHODS = {"get", "put", "post", "delete", "options", "head", "patch", "trace"}
DOCUMENTATION_KEYS = {
    "title",
    "summary",
    "description",
    "example",
    "examples",
    "externalDocs",
    "deprecated",
}
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
SCHEMA_KEYWORDS = {
    *("type", "enum", "pattern", "default", *LOWER_BOUNDS, *UPPER_BOUNDS),
    *("properties", "required", "additionalProperties", "items"),
}
# The key under which a resolved schema records the component that it came from.
NAME = "$name"
RANGE = "header parameter Range"
DEFAULT_ENCODING = {"style": "form", "explode": True}


def breaking_changes(released: dict[str, Any], current: dict[str, Any]) -> list[str]:
    """One line for each change that would break a program written against `released`."""
    return list(dict.fromkeys(Documents(released, current).breaking_changes()))


@dataclass(frozen=True)
class Documents:
    released: Json
    current: Json
    compared_schemas: set[str] = field(default_factory=set)
    # Hundreds of responses are the same error response, so each distinct pair is compared once.
    compatible_parts: set[str] = field(default_factory=set)

    def breaking_changes(self) -> Lines:
        handled = {"openapi", "info", "tags", "paths", "components", "security"}
        if "servers" not in self.released:  # Its clients always set the address themselves.
            handled.add("servers")
        yield from other_changes("the document", self.released, self.current, handled)
        old, new = operations(self.released), operations(self.current)
        for where, operation in old.items():
            if where in new:
                yield from self.operation(where, operation, new[where])
            else:
                yield f"{where}: removed"
        yield from self.components()

    def components(self) -> Lines:
        old, new = self.released.get("components", {}), self.current.get("components", {})
        schemes, schemas = new.get("securitySchemes", {}), new.get("schemas", {})
        yield from removed("security scheme", old.get("securitySchemes", {}), schemes)
        for name, before, after in in_both(old.get("securitySchemes", {}), schemes):
            yield from other_changes(f"security scheme {name}", before, after)
        yield from removed("schema", old.get("schemas", {}), schemas)
        for name, before, after in in_both(old.get("schemas", {}), schemas):
            if name not in self.compared_schemas:  # No route uses it, so check both directions.
                yield from Schemas(self, "request").compare(name, before, after)
                yield from Schemas(self, "reply").compare(name, before, after)

    def operation(self, where: str, old: Json, new: Json) -> Lines:
        handled = {"tags", "security", "parameters", "requestBody", "responses"}
        yield from other_changes(where, old, new, handled)
        old_tags, new_tags = old.get("tags", []), new.get("tags", [])
        # The first tag names the generated module.
        if old_tags[:1] != new_tags[:1] or not set(old_tags) <= set(new_tags):
            yield changed(where, "tags", old, new)
        if any(direction not in new["security"] for direction in old["security"]):
            yield changed(where, "security", old, new)
        yield from self.parameters(where, old["parameters"], new["parameters"])
        yield from self.body(f"{where} body", old.get("requestBody"), new.get("requestBody"))
        replies = dict(new.get("responses", {}))
        # Only a caller who sends `Range` gets a 206, and a released client could not send it.
        if RANGE in new["parameters"] and RANGE not in old["parameters"]:
            replies.pop("206", None)
        yield from self.responses(where, old.get("responses", {}), replies)

    def parameters(self, where: str, old: Json, new: Json) -> Lines:
        yield from removed(where, old, new)
        for name, before, after in in_both(old, new):
            yield from self.part(f"{where} {name}", before, after, "request")
        kept = [name for name in new if name in old]
        if kept != [name for name in old if name in new]:
            yield f"{where}: released parameters changed order"
        for position, name in enumerate(new):
            if name not in old and new[name].get("required"):
                yield f"{where} {name}: newly required"
            if name not in old and any(later in old for later in list(new)[position:]):
                yield f"{where} {name}: placed before released parameters"

    def body(self, where: str, old: Json | None, new: Json | None) -> Lines:
        if old and new:
            yield from self.part(where, old, new, "request")
        elif old:
            yield f"{where}: removed"
        elif new and resolve(self.current, new).get("required"):
            yield f"{where}: newly required"

    def responses(self, where: str, old: Json, new: Json) -> Lines:
        yield from removed(f"{where} status", old, new)
        for status, before, after in in_both(old, new):
            yield from self.part(f"{where} status {status}", before, after, "reply")
        for status in new:
            if status not in old and status.startswith(("2", "3")):
                yield f"{where} status {status}: a new success status"

    def part(self, where: str, old: Json, new: Json, direction: Direction) -> Lines:
        """A parameter, body, response, header or media type: they nest, and share their keys."""
        key = repr((old, new, direction))
        if key not in self.compatible_parts:
            if lines := list(self.part_changes(where, old, new, direction)):
                yield from lines
            else:
                self.compatible_parts.add(key)

    def part_changes(self, where: str, old: Json, new: Json, direction: Direction) -> Lines:
        old, new = resolve(self.released, old), resolve(self.current, new)
        handled = {"required", "schema", "content", "headers"}
        if only_restates_encoding(old, new):
            handled.add("encoding")
        yield from other_changes(where, old, new, handled)
        if direction == "request" and new.get("required") and not old.get("required"):
            yield f"{where}: newly required"
        if direction == "reply" and old.get("required") and not new.get("required"):
            yield f"{where}: no longer required"
        if "schema" in old and "schema" not in new:
            yield f"{where}: schema removed"
        elif "schema" in new:
            yield from Schemas(self, direction).compare(where, old.get("schema", {}), new["schema"])
        for key, label in (("content", f"{where} as"), ("headers", f"{where} header")):
            yield from removed(label, old.get(key, {}), new.get(key, {}))
            for name, before, after in in_both(old.get(key, {}), new.get(key, {})):
                yield from self.part(f"{label} {name}", before, after, direction)


@dataclass(frozen=True)
class Schemas:
    """Compares schemas in one direction: as requests, or as replies."""

    documents: Documents
    direction: Direction
    # The components that are being compared further up. This stops the walk in a recursive schema.
    ancestors: frozenset[str] = frozenset()

    def compare(self, where: str, old: Json | bool, new: Json | bool) -> Lines:
        olds = alternatives(self.documents.released, old)
        news = alternatives(self.documents.current, new)
        if len(olds) == len(news) == 1 and self.types_compatible(olds[0], news[0]):
            yield from self.alternative(where, olds[0], news[0])
            return
        for before in olds:
            matches = [after for after in news if self.types_compatible(before, after)]
            if not matches and (self.direction == "request" or before.get("type") != "null"):
                yield f"{where}: the {self.direction} lost type {type_of(before)}"
            elif matches and (self.direction == "request" or "enum" in before or NAME in before):
                yield from shortest(self.alternative(where, before, after) for after in matches)
        for after in news if self.direction == "reply" else []:
            if matches := [before for before in olds if self.types_compatible(before, after)]:
                yield from shortest(self.alternative(where, before, after) for before in matches)
            else:
                yield f"{where}: the reply gained type {type_of(after)}"

    def sent_and_read(self, old: Json, new: Json) -> tuple[Json, Json]:
        """The sender's schema, and the receiver's, which must accept all that can be sent."""
        return (old, new) if self.direction == "request" else (new, old)

    def types_compatible(self, old: Json, new: Json) -> bool:
        sent, read = map(type_of, self.sent_and_read(old, new))
        return read in (sent, "any") or (sent, read) == ("integer", "number")

    def alternative(self, where: str, old: Json, new: Json) -> Lines:
        if self.direction == "request" and "default" in old and differs("default", old, new):
            yield changed(where, "default", old, new)
        name, nested = old.get(NAME), self
        if name and name != new.get(NAME):
            yield f"{where}: no longer uses schema {name}"
        if name in self.ancestors:
            return
        if name:
            nested = replace(self, ancestors=self.ancestors | {name})
            self.documents.compared_schemas.add(name)
            where = name if name == new.get(NAME) else where
        yield from other_changes(where, old, new, SCHEMA_KEYWORDS)
        yield from self.values(where, old, new)
        yield from self.limits(where, old, new)
        yield from nested.fields(where, old, new)
        yield from nested.contents(where, old, new)

    def values(self, where: str, old: Json, new: Json) -> Lines:
        if "enum" in old and "enum" in new:
            for value in old["enum"]:
                if value not in new["enum"]:
                    yield f"{where}: enum lost {json.dumps(value)}"
            for value in new["enum"]:
                if value not in old["enum"] and self.direction == "reply":
                    yield f"{where}: reply enum gained {json.dumps(value)}"
        elif "enum" in old and self.direction == "reply":
            yield f"{where}: reply enum opened"
        elif "enum" in new and self.direction == "request":
            yield f"{where}: request narrowed to an enum"

    def limits(self, where: str, old: Json, new: Json) -> Lines:
        sent, read = self.sent_and_read(old, new)
        violated = [key for key in LOWER_BOUNDS if read.get(key, -inf) > sent.get(key, -inf)]
        violated += [key for key in UPPER_BOUNDS if read.get(key, inf) < sent.get(key, inf)]
        if "pattern" in read and not pattern_covers(read["pattern"], sent.get("pattern")):
            violated.append("pattern")
        return (changed(where, key, old, new) for key in violated)

    def fields(self, where: str, old: Json, new: Json) -> Lines:
        olds, news = old.get("properties", {}), new.get("properties", {})
        yield from (f"{where}.{name}: removed" for name in olds if name not in news)
        for name, before, after in in_both(olds, news):
            yield from self.compare(f"{where}.{name}", before, after)
        sent, read = self.sent_and_read(old, new)
        verdict = "newly required" if self.direction == "request" else "no longer required"
        for name in read.get("required", []):
            if name not in sent.get("required", []):
                yield f"{where}.{name}: {verdict}"

    def contents(self, where: str, old: Json, new: Json) -> Lines:
        for key in ("items", "additionalProperties"):
            if key in old or key in new:
                yield from self.compare(f"{where}.{key}", old.get(key, {}), new.get(key, {}))


def operations(document: Json) -> dict[str, Json]:
    """Each operation by method and path, with what it inherits from its path and the document."""
    found = {}
    for path, reference in document.get("paths", {}).items():
        item = resolve(document, reference)
        for method in filter(METHODS.__contains__, item):
            operation = {key: item[key] for key in item.keys() - METHODS} | item[method]
            listed = item.get("parameters", []) + item[method].get("parameters", [])
            parameters = [resolve(document, parameter) for parameter in listed]
            found[f"{method.upper()} {path}"] = operation | {
                "parameters": {f"{p['in']} parameter {p['name']}": p for p in parameters},
                "security": operation.get("security", document.get("security")) or [{}],
            }
    return found


def resolve(document: Json, node: Json) -> Json:
    if "$ref" not in node:
        return node
    steps = node["$ref"].removeprefix("#/").split("/")
    target: Any = document
    for step in steps:
        target = target.get(step) if isinstance(target, dict) else None
    if not isinstance(target, dict):
        return node  # The `$ref` stays, and is reported if it differs.
    siblings = {key: value for key, value in node.items() if key != "$ref"}
    return resolve(document, target) | siblings | {NAME: steps[-1]}


def alternatives(document: Json, schema: Json | bool) -> list[Json]:
    """The schemas, of one type each, that together allow what this one allows."""
    if isinstance(schema, bool):
        return [{}] if schema else []
    schema = dict(resolve(document, schema))
    if "const" in schema:
        schema["enum"] = [schema.pop("const")]
    if "anyOf" in schema:
        options = schema.pop("anyOf")
        return [one | schema for option in options for one in alternatives(document, option)]
    if isinstance(schema.get("type"), list):
        return [schema | {"type": name} for name in schema["type"]]
    return [schema]


def type_of(schema: Json) -> str:
    return str(schema.get("type", "any"))


def pattern_covers(wide: str, narrow: str | None) -> bool:
    """A conservative test: `wide` is `narrow`, or has it as its first or last alternative."""
    if narrow is None:
        return False
    return wide == narrow or wide.startswith(f"{narrow}|") or wide.endswith(f"|{narrow}")


def only_restates_encoding(old: Json, new: Json) -> bool:
    """True if each field of a form is encoded as before, with at most the default spelled out."""
    before, after = old.get("encoding", {}), new.get("encoding", {})
    return bool(dict.fromkeys(after, DEFAULT_ENCODING) | before == after)


def shortest(attempts: Iterable[Lines]) -> list[str]:
    """The problems of the closest match, so none if any alternative is compatible."""
    return min((list(attempt) for attempt in attempts), key=len)


def in_both(old: Json, new: Json) -> Iterator[tuple[str, Any, Any]]:
    return ((name, old[name], new[name]) for name in old if name in new)


def removed(label: str, old: Json, new: Json) -> Lines:
    return (f"{label} {name}: removed" for name in old if name not in new)


def other_changes(where: str, old: Json, new: Json, handled: Iterable[str] = ()) -> Lines:
    """Any change to a key that is neither documentation nor in `handled`."""
    keys = sorted((old.keys() | new.keys()) - DOCUMENTATION_KEYS - {NAME, *handled})
    return (changed(where, key, old, new) for key in keys if differs(key, old, new))


def differs(key: str, old: Json, new: Json) -> bool:
    return (key in old, old.get(key)) != (key in new, new.get(key))


def changed(where: str, key: str, old: Json, new: Json) -> str:
    before, after = (json.dumps(side[key]) if key in side else "nothing" for side in (old, new))
    return f"{where}: {key} changed from {before} to {after}"
