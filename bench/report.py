"""Interleaves measurements, and prints their results as Markdown tables."""

from collections.abc import Callable, Mapping, Sequence
from statistics import median
from typing import NamedTuple, TypeVar

from bench.load import LoadResult

Result = TypeVar("Result")

APIS = ("typed", "legacy")
_MIN_RELEASE_RATIO = 0.9
AGAINST_RELEASE = f"Times as fast as the release, at least {_MIN_RELEASE_RATIO}"


class Options(NamedTuple):
    # How many times each variant is measured.
    rounds: int
    # The length of one load test. Some parts use a multiple of it.
    seconds: int


def interleave(
    rounds: int, measures: Mapping[str, Callable[[], Result]]
) -> dict[str, list[Result]]:
    """Call each function once a round, and return its results by name.

    Each round starts one function later than the last, so that none is always first.
    """
    names = list(measures)
    results: dict[str, list[Result]] = {name: [] for name in names}
    for number in range(rounds):
        first = number % len(names)
        for name in names[first:] + names[:first]:
            results[name].append(measures[name]())
    return results


def ratio(numerators: list[float], denominators: list[float]) -> float:
    """Return the median of the per-round ratios, which is robust to drift in machine speed."""
    return median(a / b for a, b in zip(numerators, denominators, strict=True))


def check_target(value: float, *, at_least: float = 0, at_most: float = float("inf")) -> str:
    """Format a value, and mark it if it misses its target."""
    return f"{value:.2f}" + ("" if at_least <= value <= at_most else " **missed**")


def milliseconds(seconds: list[float]) -> str:
    value = median(seconds) * 1000
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f} ms"


def rate(loads: list[LoadResult]) -> str:
    return f"{median(load.rate for load in loads):,.0f}/s"


def p99(loads: list[LoadResult]) -> str:
    return milliseconds([load.p99 for load in loads])


def rate_ratio(numerators: list[LoadResult], denominators: list[LoadResult]) -> float:
    return ratio([load.rate for load in numerators], [load.rate for load in denominators])


def rates_against_release(ours: list[LoadResult], release: list[LoadResult]) -> str:
    verdict = check_target(rate_ratio(ours, release), at_least=_MIN_RELEASE_RATIO)
    return f"{verdict} ({rate(ours)} against {rate(release)})"


def times_against_release(ours: list[float], release: list[float]) -> str:
    verdict = check_target(ratio(release, ours), at_least=_MIN_RELEASE_RATIO)
    return f"{verdict} ({milliseconds(ours)} against {milliseconds(release)})"


def compare_latency(
    calls: int, pair: Sequence[Callable[[], float]], at_most: float = float("inf")
) -> str:
    """Return a cell with the ratio of the first function's median time to the second's.

    The two are interleaved call by call, so that other load on the machine affects both alike.
    """
    numerators, denominators = interleave(calls, {"one": pair[0], "other": pair[1]}).values()
    verdict = check_target(median(numerators) / median(denominators), at_most=at_most)
    return f"{verdict} ({milliseconds(numerators)} / {milliseconds(denominators)})"


def heading(*columns: str) -> None:
    print()
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
