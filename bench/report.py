"""Taking turns, and printing the results as Markdown tables."""

from collections.abc import Callable, Mapping, Sequence
from statistics import median
from typing import NamedTuple, TypeVar

from bench.load import Load

Result = TypeVar("Result")

OURS = ("typed", "legacy")
_KEEPING_UP = 0.9
AGAINST_RELEASE = f"Times as fast as the release, at least {_KEEPING_UP}"


class Plan(NamedTuple):
    rounds: int
    seconds: int


def take_turns(
    rounds: int, contenders: Mapping[str, Callable[[], Result]]
) -> dict[str, list[Result]]:
    """Each round starts with the next contender, so that none always follows the same one."""
    names = list(contenders)
    results: dict[str, list[Result]] = {name: [] for name in names}
    for number in range(rounds):
        first = number % len(names)
        for name in names[first:] + names[:first]:
            results[name].append(contenders[name]())
    return results


def ratio(above: list[float], below: list[float]) -> float:
    """The median of the rounds' own ratios, which a drifting machine disturbs least."""
    return median(a / b for a, b in zip(above, below, strict=True))


def judged(value: float, *, at_least: float = 0, at_most: float = float("inf")) -> str:
    return f"{value:.2f}" + ("" if at_least <= value <= at_most else " **missed**")


def milliseconds(seconds: list[float]) -> str:
    value = median(seconds) * 1000
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f} ms"


def rate(loads: list[Load]) -> str:
    return f"{median(load.rate for load in loads):,.0f}/s"


def p99(loads: list[Load]) -> str:
    return milliseconds([load.p99 for load in loads])


def rate_ratio(above: list[Load], below: list[Load]) -> float:
    return ratio([load.rate for load in above], [load.rate for load in below])


def rates_against_release(ours: list[Load], release: list[Load]) -> str:
    verdict = judged(rate_ratio(ours, release), at_least=_KEEPING_UP)
    return f"{verdict} ({rate(ours)} against {rate(release)})"


def times_against_release(ours: list[float], release: list[float]) -> str:
    verdict = judged(ratio(release, ours), at_least=_KEEPING_UP)
    return f"{verdict} ({milliseconds(ours)} against {milliseconds(release)})"


def side_by_side(
    calls: int, pair: Sequence[Callable[[], float]], at_most: float = float("inf")
) -> str:
    """They take turns call by call, so that both meet the same load on the machine."""
    above, below = take_turns(calls, {"one": pair[0], "other": pair[1]}).values()
    verdict = judged(median(above) / median(below), at_most=at_most)
    return f"{verdict} ({milliseconds(above)} / {milliseconds(below)})"


def heading(*columns: str) -> None:
    print()
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
