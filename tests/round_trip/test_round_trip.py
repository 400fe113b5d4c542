"""Whoever reads a thing and sends it back, on either API, changes nothing and records no event."""

import re
from random import Random

from annotate_ws.legacy.calls import CALLS
from tests.round_trip import sending
from tests.round_trip.furnishing import Furnisher
from tests.support.typed import refusal

LEGACY_CHANGES = {
    name for name in CALLS if re.search("[Uu]pdate|Rename|Move|Set[A-Z]|addNote", name)
}
# A user may lack the right to send it back, but what they send is never invalid.
NO_RIGHT = re.compile("ERR .*(permission denied|you may not|read-only|only the|api-annotateuser)")


async def test_sending_back_what_was_read_changes_nothing(make_server, effort):
    for seed in range(effort(quick=1, long=20)):
        server, random = await make_server(), Random(seed)
        accepted = {}
        for who, seat in (await Furnisher(server, random).seats()).items():
            print(f"seed {seed}, as {who}")
            async with server.unchanged():
                accepted[who] = await send_typed(seat, random) | await send_legacy(seat)
        # A new resource fails here until the furnishing makes one.
        everything = {route.name for route in sending.TYPED_CHANGES} | LEGACY_CHANGES
        assert set().union(*accepted.values()) == everything
        moves = {"folders_move", "documents_move", "apiMoveFolder.php", "apiMoveDocument.php"}
        assert moves <= accepted["viewown"]


async def send_typed(seat, random):
    accepted = set()
    async for name, thing, reply in sending.typed(seat, random):
        if reply.is_success:
            answer = reply.json()
            assert answer.pop("not_carried", []) == [], name
            assert answer == thing, name
            accepted.add(name)
        elif name.endswith("_move") and thing["workspace_id"] != seat.workspace_id:
            # Read through a mirror, it names the master, which its reader cannot enter.
            assert refusal(reply) == (404, "workspace_not_found"), name
        else:
            assert refusal(reply)[0] == 403, (name, reply.text)
    return accepted


async def send_legacy(seat):
    accepted = set()
    if seat.user.legacy:  # It takes no tokens.
        async for script, reply in sending.legacy(seat):
            if reply.startswith("OK"):
                accepted.add(script)
            else:
                assert NO_RIGHT.match(reply), (script, reply)
    return accepted
