"""Random calls agree with the model in `world`, and nobody reads what it hides from them."""

from collections import Counter

from tests.model.steps import WEIGHTS
from tests.model.walk import Tally, Walk
from tests.resilience.invariants import breaches


def served(counts: Counter) -> Counter:
    return Counter({name: count for (name, refusal), count in counts.items() if not refusal})


async def test_the_service_agrees_with_the_model(make_server, effort):
    server, tally = await make_server(log_level="warning"), Tally()
    for seed in range(effort(quick=2, long=12)):
        walk = Walk(server, seed, tally)
        try:
            await walk.gather_people()
            await walk.furnish(with_shares=seed % 4 != 3)
            await walk.go(routes_each=effort(quick=2, long=6))
            await walk.read_everything()
        except AssertionError:
            print(f"The walk with seed {seed}:", *walk.trail, sep="\n")
            raise
    assert await breaches(server) == {}

    writes, reads = tally.writes, tally.reads
    for name, counts in (("writes", writes), ("reads", reads)):
        print(f"{counts.total()} {name}, {counts.total() - served(counts).total()} refused")
    # A run that mostly got refusals, or never met one, would have shown little.
    assert served(writes).total() > 0.65 * writes.total()
    assert served(reads).total() > 0.65 * reads.total()
    assert set(served(writes)) == set(WEIGHTS)
    assert set(served(reads)) == {route for route, _ in reads}
    assert len({refusal for _, refusal in writes if refusal}) >= 8
    assert reads["feed", "cursor_outdated"]
