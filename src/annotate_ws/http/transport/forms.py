"""Forms: a query string, and a URL-encoded or multipart body with its files."""

import re
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import TYPE_CHECKING

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header
from starlette.requests import Request

from annotate_ws.config import Settings
from annotate_ws.http.transport.body import body_too_large, chunks, declared_length, read_body
from annotate_ws.http.transport.encodings import require_unencoded
from annotate_ws.http.transport.fields import Form
from annotate_ws.http.transport.filenames import filename_in
from annotate_ws.kit.errors import Malformed, UnsupportedMedia
from annotate_ws.storage.files.upload import Upload, upload_too_large

if TYPE_CHECKING:
    from python_multipart.multipart import MultipartCallbacks

MULTIPART = "multipart/form-data"

# Parsed as a URL-encoded form, JSON or XML would become one unknown field and be silently ignored.
_JSON_OR_XML = re.compile(rb'\s*(?:(?:\[\s*)?\{\s*"|<[?\w])')

Admit = Callable[[], Awaitable[object]]


@asynccontextmanager
async def receiving(
    request: Request,
    form: Form,
    file_field: str | None = None,
    admit: Admit | None = None,
    max_files: int = 1,
) -> AsyncIterator[None]:
    """Add the body's fields and files to `form`. The files are closed when the block ends.

    The upload limit applies to the files' total size. `admit` is awaited once when the body
    outgrows the ordinary body limit, so that it can refuse an unauthorised request before a large
    file is spooled.
    """
    media_type, options = parse_options_header(request.headers.get("content-type"))
    charset = options.get(b"charset", b"").decode("latin-1")
    try:
        if media_type.lower() == MULTIPART.encode():
            settings = request.app.state.runtime.settings
            reader = _MultipartReader(settings, form, file_field, charset, max_files)
            await reader.read(request, options.get(b"boundary", b""), admit)
        else:
            body = await read_body(request)
            if media_type.lower().startswith(b"multipart/") or _JSON_OR_XML.match(body):
                cause = f"send the body URL-encoded or as {MULTIPART}"
                raise UnsupportedMedia(f"{cause}: JSON, XML and other multipart types are not read")
            form.add_urlencoded(body, charset)
        yield
    finally:
        for upload in form.uploads:
            upload.close()


class _MultipartReader:
    def __init__(
        self, settings: Settings, form: Form, file_field: str | None, charset: str, max_files: int
    ) -> None:
        self._settings = settings
        self._form = form
        self._file_field = file_field
        self._charset = charset
        self._max_files = max_files
        self._headers: list[tuple[bytearray, bytearray]] = []
        self._name = ""
        self._value = bytearray()
        self._in_file = False
        self._file_data: dict[Upload, list[bytes]] = {}
        self._file_size = 0
        self._complete = False

    async def read(self, request: Request, boundary: bytes, admit: Admit | None) -> None:
        body_limit, upload_limit = self._settings.max_body_bytes, self._settings.max_upload_bytes
        if self._file_field and declared_length(request) > body_limit + upload_limit:
            raise upload_too_large(upload_limit)
        if not self._file_field and declared_length(request) > body_limit:
            raise body_too_large()
        if not boundary:
            raise Malformed("the multipart body has no boundary", "invalid_multipart")
        received = 0
        try:
            parser = MultipartParser(boundary, self._callbacks())
            async for chunk in chunks(request):
                parser.write(chunk)
                received += len(chunk)
                if received - self._file_size > body_limit:
                    raise body_too_large()
                if admit and received > body_limit:
                    await admit()
                    admit = None
                if self._file_size > upload_limit:
                    raise upload_too_large(upload_limit)
                for upload, pieces in self._file_data.items():
                    await upload.write(b"".join(pieces))
                self._file_data.clear()
        except FormParserError:
            self._complete = False
        if not self._complete:
            raise Malformed("the multipart body is broken or cut short", "invalid_multipart")

    def _callbacks(self) -> "MultipartCallbacks":
        return {
            "on_part_begin": self._headers.clear,
            "on_header_begin": lambda: self._headers.append((bytearray(), bytearray())),
            "on_header_field": lambda data, i, j: self._headers[-1][0].extend(data[i:j]),
            "on_header_value": lambda data, i, j: self._headers[-1][1].extend(data[i:j]),
            "on_headers_finished": self._begin_part,
            "on_part_data": self._add_data,
            "on_part_end": self._end_part,
            "on_end": self._end,
        }

    def _header(self, wanted: bytes) -> bytes:
        return next((bytes(value) for name, value in self._headers if name.lower() == wanted), b"")

    def _option(self, header: bytes, name: bytes) -> str:
        return parse_options_header(self._header(header))[1].get(name, b"").decode("latin-1")

    def _begin_part(self) -> None:
        headers = ((bytes(name).lower(), bytes(value)) for name, value in self._headers)
        require_unencoded(headers, "each part")
        self._name = self._option(b"content-disposition", b"name")
        self._in_file = self._name == self._file_field
        if not self._in_file:
            return
        if len(self._form.uploads) == self._max_files:
            most = "one file" if self._max_files == 1 else f"at most {self._max_files} files"
            raise Malformed(f"send {most} at a time", "invalid_multipart")
        filename = filename_in(self._header(b"content-disposition"), self._charset)
        media_type = self._header(b"content-type").decode("latin-1")
        if not filename and media_type.lower().startswith("multipart/"):
            raise UnsupportedMedia("send the file as one part: a nested multipart is not read")
        self._form.uploads.append(Upload(self._settings, filename, media_type))

    def _add_data(self, data: bytes, start: int, end: int) -> None:
        if self._in_file:
            self._file_data.setdefault(self._form.uploads[-1], []).append(data[start:end])
            self._file_size += end - start
        else:
            self._value += data[start:end]

    def _end_part(self) -> None:
        if not self._in_file:
            charset = self._option(b"content-type", b"charset")
            self._form.add(self._name, bytes(self._value), charset or self._charset)
            self._value.clear()

    def _end(self) -> None:
        self._complete = True
