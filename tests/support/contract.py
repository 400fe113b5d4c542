"""Holds every reply of the typed API to what `/openapi.json` promises."""

import re
from typing import Any

import httpx
import jsonschema_rs

PROBLEM = "application/problem+json"


class Contract:
    def __init__(self, document: dict[str, Any]) -> None:
        self.document = document
        # Fewest parameters first, so that /folders/tree wins over /folders/{folder_id}.
        templates = sorted(document["paths"], key=lambda template: template.count("{"))
        self._patterns = {
            template: re.compile(re.sub(r"\{\w+\}", "[^/]+", template)) for template in templates
        }
        self._validators: dict[int, jsonschema_rs.Validator] = {}

    def operation(self, request: httpx.Request) -> dict[str, Any] | None:
        path = request.url.raw_path.decode().partition("?")[0]
        method = request.method.lower()
        for template, pattern in self._patterns.items():
            if method in self.document["paths"][template] and pattern.fullmatch(path):
                return self.document["paths"][template][method]
        return None

    async def check(self, response: httpx.Response) -> None:
        """An httpx response hook. It reads only JSON bodies, so other replies can be streamed."""
        request, status = response.request, response.status_code
        exchange = f"{request.method} {request.url.path} answered {status}"
        media_type = response.headers.get("content-type", "").partition(";")[0].strip()

        operation = self.operation(request)
        if operation is None:
            assert status in (404, 405), f"{exchange}, but the route is not declared"
            assert media_type == PROBLEM, f"{exchange} as {media_type}"
            return

        responses = operation["responses"]
        declared = responses.get(str(status), responses.get(f"{status // 100}XX"))
        assert declared is not None, f"{exchange}, not declared: {await response.aread()!r}"

        content = declared.get("content")
        if not content:
            assert not await response.aread(), f"{exchange} with a body, but none is declared"
        elif media_type not in content:
            assert "*/*" in content, f"{exchange} as {media_type}, not one of {list(content)}"
        elif media_type.endswith("json") and request.method != "HEAD":
            await response.aread()
            validator = self._validator(content[media_type]["schema"])
            faults = [str(fault) for fault in validator.iter_errors(response.json())]
            assert not faults, f"{exchange} with a body outside its schema: {faults}"

    def _validator(self, schema: dict[str, Any]) -> jsonschema_rs.Validator:
        if id(schema) not in self._validators:
            self._validators[id(schema)] = jsonschema_rs.Draft202012Validator(
                {**schema, "components": self.document["components"]}, validate_formats=True
            )
        return self._validators[id(schema)]
