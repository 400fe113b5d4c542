"""Logs: one JSON object a line, on standard error."""

import logging

import orjson
import structlog

# Unbuffered, so that a line is one write and those of several workers do not mix.
_STDERR = open(2, "wb", buffering=0, closefd=False)  # noqa: SIM115


def configure(level: str) -> None:
    number = logging.getLevelNamesMapping()[level.upper()]
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            # Plain tracebacks, without the local variables in which secrets pass.
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer(serializer=orjson.dumps),
        ],
        wrapper_class=structlog.make_filtering_bound_logger(number),
        logger_factory=structlog.BytesLoggerFactory(_STDERR),
        cache_logger_on_first_use=True,
    )
