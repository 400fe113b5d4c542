"""The benchmark's command line. Each part runs in an environment of its own."""

import argparse
import os
import resource
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from bench import (
    compare,
    costs,
    importing,
    lists,
    mechanisms,
    memory,
    mirrors,
    release,
    round_trips,
    scale,
    search_and_feed,
    sharing,
    streams,
    whole_lists,
)
from bench.report import Options
from bench.servers import Environment

PARTS: dict[str, Callable[[Environment, Options], None]] = {
    "compare": compare.run,
    "trips": round_trips.run,
    "costs": costs.run,
    "release": release.run,
    "lists": lists.run,
    "finding": search_and_feed.run,
    "whole-lists": whole_lists.run,
    "mirrors": mirrors.run,
    "streams": streams.run,
    "scale": scale.run,
    "sharing": sharing.run,
    "memory": memory.run,
    "import": importing.run,
    "mechanisms": mechanisms.run,
}
# `pocketbase` prints only the first table of `compare`, so a full run leaves it out.
CHOICES = PARTS | {"pocketbase": compare.run_peer}


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench", description="Prints Markdown tables.")
    parser.add_argument("--only", choices=CHOICES, help="run one part")
    parser.add_argument("--rounds", type=int, default=3, help="measurements of each variant (3)")
    parser.add_argument("--seconds", type=int, default=1, help="length of each load test (1)")
    arguments = parser.parse_args()
    if min(arguments.rounds, arguments.seconds) < 1:
        parser.error("--rounds and --seconds must be at least 1")
    for name in [name for name in os.environ if name.upper().startswith("ANNOTATE_")]:
        del os.environ[name]
    # Raise the limit on open files, for a thousand streams. The servers inherit it.
    hard_limit = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard_limit, hard_limit))
    options = Options(arguments.rounds, arguments.seconds)
    for name in [arguments.only] if arguments.only else PARTS:
        with tempfile.TemporaryDirectory(prefix="bench-") as folder, ExitStack() as stack:
            CHOICES[name](Environment(stack, Path(folder)), options)


main()
