"""Logs: one JSON object a line, on standard error."""

import logging
import re

import orjson
import structlog
from structlog.typing import EventDict

# Unbuffered, so that a line is one write and those of several workers do not mix.
_STDERR = open(2, "wb", buffering=0, closefd=False)  # noqa: SIM115
# Matches the part of a PostgreSQL, asyncpg or Pydantic message that quotes a row or an argument.
_QUOTED_VALUES = re.compile(r"(DETAIL: |for query argument \$\d+:|input_value=).*")


def configure(level: str) -> None:
    number = logging.getLevelNamesMapping()[level.upper()]
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            # Tracebacks leave out local variables, which may hold secrets.
            structlog.processors.format_exc_info,
            _without_quoted_values,
            structlog.processors.JSONRenderer(serializer=orjson.dumps),
        ],
        wrapper_class=structlog.make_filtering_bound_logger(number),
        logger_factory=structlog.BytesLoggerFactory(_STDERR),
        cache_logger_on_first_use=True,
    )


def _without_quoted_values(_: object, __: str, line: EventDict) -> EventDict:
    if "exception" in line:
        line["exception"] = _QUOTED_VALUES.sub(r"\1 (left out)", line["exception"])
    return line


def capture_libraries() -> None:
    """Send the warnings and errors of uvicorn and other libraries to the JSON log."""
    logging.basicConfig(level=logging.WARNING, handlers=[_Forwarder()], force=True)
    logging.captureWarnings(True)


class _Forwarder(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        level = logging.ERROR if record.levelno >= logging.ERROR else logging.WARNING
        structlog.get_logger().log(
            level, record.getMessage().strip(), logger=record.name, exc_info=record.exc_info
        )
