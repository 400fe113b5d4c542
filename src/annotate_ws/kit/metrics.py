"""Prometheus metrics, by route."""

import os
from functools import cache

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector

# prometheus_client reads this variable when it is imported. Workers share their metrics through the
# folder that it names, so any one of them can report for all.
SHARED_FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"

_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30)


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        self._durations = Histogram(
            "annotate_request_duration_seconds",
            "The time to answer a request.",
            ["method", "route", "status"],
            buckets=_BUCKETS,
            registry=self._registry,
        )
        self._durations_of = cache(self._durations.labels)
        self._refusals = Counter(
            "annotate_refusals",
            "Refused requests. A legacy ERR has status 200, and shows only here.",
            ["route", "code"],
            registry=self._registry,
        )

    def count(self, method: str, route: str, status: int, code: str | None, seconds: float) -> None:
        self._durations_of(method, route, status).observe(seconds)
        if code:
            self._refusals.labels(route, code).inc()

    def text(self) -> bytes:
        registry = self._registry
        if SHARED_FOLDER_VARIABLE in os.environ:
            MultiProcessCollector(registry := CollectorRegistry())  # type: ignore[no-untyped-call]
        return generate_latest(registry)
