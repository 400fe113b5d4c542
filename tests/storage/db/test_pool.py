"""The pool hands out only connections that are fit for use, and no more than it may."""

import asyncio

import pytest

from annotate_ws.storage.db import driver, pool
from annotate_ws.storage.db.pool import Pool


@pytest.fixture
def two(server):
    connections = Pool(2, lambda: driver.connect(server.database_url, 60, prepared=True))
    yield connections
    for each in connections.open_drivers():
        each.terminate()


async def test_a_third_taker_waits_and_one_who_gives_up_takes_no_place(two):
    first, _ = await two.acquire(), await two.acquire()
    impatient, patient = asyncio.create_task(two.acquire()), asyncio.create_task(two.acquire())
    await asyncio.sleep(0)
    impatient.cancel()
    assert not patient.done()
    two.release(first)
    assert await patient is first


async def test_a_connection_left_in_a_transaction_closed_or_renewed_is_not_used_again(two):
    async def begin(used):
        await used.execute("BEGIN")

    async def renew(_):
        two.renew()

    for spoil in (begin, renew, lambda used: used.close()):
        await spoil(used := await two.acquire())
        two.release(used)
        assert used.is_closed()
        assert two.open_drivers() == []


async def test_a_failure_to_connect_takes_no_place():
    async def refuse():
        raise ConnectionError

    one = Pool(1, refuse)
    for _ in range(2):
        with pytest.raises(ConnectionError):
            await asyncio.wait_for(one.acquire(), 60)


async def test_a_spare_connection_is_closed_in_time(two, monkeypatch):
    spare, busy = await two.acquire(), await two.acquire()
    two.release(spare)
    monkeypatch.setattr(pool, "_IDLE_SECONDS", 0)
    two.release(busy)
    assert two.open_drivers() == [busy]
