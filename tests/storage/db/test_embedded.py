"""The embedded PostgreSQL, with real processes."""

import asyncio
import os
import shutil
import signal
import stat
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import asyncpg
import pytest

from annotate_ws.kit.errors import StartupError
from annotate_ws.storage import data_folder
from annotate_ws.storage.db import embedded
from annotate_ws.storage.db.embedded import identity, locks, postmaster
from annotate_ws.storage.db.embedded.address import Address
from annotate_ws.storage.db.embedded.layout import Layout

ANOTHER_USER = """
import pathlib, sys
from annotate_ws.db import embedded
with embedded.running(pathlib.Path(sys.argv[1])) as url:
    print(url, flush=True)
    sys.stdin.read()
"""


async def value(url: str, query: str) -> Any:
    connection = await asyncpg.connect(url)
    try:
        return await connection.fetchval(query)
    finally:
        await connection.close()


async def wait_for_answer(url: str) -> None:
    async with asyncio.timeout(60):
        while True:
            try:
                await value(url, "SELECT 1")
                return
            except (OSError, asyncpg.PostgresError):
                await asyncio.sleep(0.05)


@contextmanager
def another_user(data_dir: Path) -> Iterator[subprocess.Popen[str]]:
    """A process that prints the URL, and uses the database until the block ends."""
    command = [sys.executable, "-c", ANOTHER_USER, data_dir]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as process:
        yield process


def postmaster_pid(data_dir: Path) -> int:
    return int(Layout(data_dir).pid_file.read_text().split()[0])


def has_processes(data_dir: Path) -> bool:
    return locks.is_held(Layout(data_dir).server_lock)


def mode(path: Path) -> int:
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture(scope="module")
async def data_dir(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A stopped database with one row. The tests share it, since creating one is slow."""
    folder = tmp_path_factory.mktemp("pg") / "a b"
    with embedded.running(folder) as url:
        await value(url, "CREATE TABLE kept AS SELECT 'é' AS word")
    return folder


async def test_a_restart_finds_the_data_and_leaves_no_process(data_dir: Path) -> None:
    with embedded.running(data_dir) as url:
        assert await value(url, "SELECT word FROM kept") == "é"
        assert await value(url, "SHOW server_encoding") == "UTF8"
        assert await value(url, "SHOW fsync") == "on"
        assert await value(url, "SHOW synchronous_commit") == "on"
        assert os.getsid(postmaster_pid(data_dir)) != os.getsid(0)
    assert not has_processes(data_dir)
    assert not Layout(data_dir).pid_file.exists()


async def test_only_the_owner_of_the_folder_can_connect(data_dir: Path) -> None:
    with embedded.running(data_dir) as url, pytest.raises(asyncpg.InvalidPasswordError):
        await value(url.replace(urlsplit(url).password, "wrong"), "SELECT 1")
    assert mode(data_dir) == mode(data_dir.parent) == 0o700
    assert mode(Layout(data_dir).password) == 0o600


def test_the_bundled_programs_accept_the_url(data_dir: Path) -> None:
    with embedded.running(data_dir) as url:
        dump = subprocess.check_output([embedded.binary("pg_dump"), url], encoding="utf-8")
    assert "CREATE TABLE public.kept" in dump


async def test_the_last_user_stops_the_server(data_dir: Path) -> None:
    with another_user(data_dir) as first:
        url = first.stdout.readline().strip()
        with embedded.running(data_dir) as same_url:
            assert same_url == url
        assert await value(url, "SELECT 1") == 1
        with embedded.running(data_dir):
            first.communicate()
            assert await value(url, "SELECT 1") == 1
    assert not has_processes(data_dir)


async def test_a_server_left_by_a_killed_user_is_taken_over(data_dir: Path) -> None:
    with another_user(data_dir) as user:
        user.stdout.readline()
        user.kill()
    assert has_processes(data_dir)
    with embedded.running(data_dir) as url:
        assert await value(url, "SELECT word FROM kept") == "é"
    assert not has_processes(data_dir)


async def test_supervision_clears_orphans_and_restarts_at_the_same_url(data_dir: Path) -> None:
    with embedded.running(data_dir, supervise=True) as url:
        connection = await asyncpg.connect(url)
        await connection.execute("CREATE TABLE committed AS SELECT 7 AS number")
        # A stopped backend cannot notice that the postmaster is gone.
        os.kill(connection.get_server_pid(), signal.SIGSTOP)
        os.kill(postmaster_pid(data_dir), signal.SIGKILL)
        await wait_for_answer(url)
        assert await value(url, "SELECT number FROM committed") == 7
        connection.terminate()
    assert not has_processes(data_dir)


def test_a_stale_pid_that_names_another_process_is_ignored(data_dir: Path) -> None:
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as bystander:
        Layout(data_dir).pid_file.write_text(f"{bystander.pid}\n")
        with embedded.running(data_dir):
            assert postmaster_pid(data_dir) != bystander.pid
        assert bystander.poll() is None


async def test_a_copy_under_a_long_path_runs_beside_the_original(
    data_dir: Path, tmp_path: Path
) -> None:
    copy = tmp_path / ("long, 'odd' é " * 10) / "data"
    shutil.copytree(data_dir, copy)
    copy.parent.chmod(0o700)
    with embedded.running(data_dir) as original_url:
        with embedded.running(copy) as url:
            assert await value(url, "SELECT word FROM kept") == "é"
            assert await value(url, "SHOW listen_addresses") == "127.0.0.1"
            assert await value(url, "SHOW unix_socket_directories") == ""
        assert await value(original_url, "SELECT 1") == 1
    assert mode(copy.parent) == 0o700


def test_a_short_path_gets_a_socket_and_no_port() -> None:
    settings = Address.choose(Path("/srv/my data")).server_settings()
    assert settings["unix_socket_directories"] == "/srv/my data"
    assert settings["listen_addresses"] == ""


async def test_two_first_starts_after_an_interrupted_one_share_a_server(tmp_path: Path) -> None:
    unfinished = Layout(tmp_path).unfinished_cluster
    unfinished.mkdir(parents=True)
    (unfinished / "PG_VERSION").write_text("16\n")
    with another_user(tmp_path) as other, embedded.running(tmp_path) as url:
        assert other.stdout.readline().strip() == url
        assert await value(url, "SELECT 1") == 1


def test_another_major_version_is_refused(tmp_path: Path) -> None:
    cluster = Layout(tmp_path).cluster
    cluster.mkdir(parents=True)
    (cluster / "PG_VERSION").write_text("14\n")
    with pytest.raises(StartupError, match="from PostgreSQL 14"), embedded.running(tmp_path):
        pass


def test_a_failed_start_gives_the_cause(data_dir: Path) -> None:
    overrides = Layout(data_dir).cluster / "postgresql.auto.conf"
    overrides.write_text("no_such_setting = 1\n")
    try:
        with pytest.raises(StartupError, match="contains errors"), embedded.running(data_dir):
            pass
    finally:
        overrides.write_text("")


def test_a_server_out_of_sight_is_never_doubled(
    data_dir: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(postmaster, "_KILL_SECONDS", 0)
    with (
        locks.holding(Layout(data_dir).server_lock),
        pytest.raises(StartupError, match="in use from another container"),
        embedded.running(data_dir),
    ):
        pass


def test_a_file_in_place_of_the_folder_is_refused(tmp_path: Path) -> None:
    (tmp_path / "data").touch()
    with pytest.raises(StartupError, match="data folder"), embedded.running(tmp_path / "data"):
        pass


def test_a_folder_with_other_uses_keeps_its_permissions(tmp_path: Path) -> None:
    tmp_path.chmod(0o755)
    (tmp_path / "notes.txt").touch()
    data_folder.prepare(tmp_path)
    assert mode(tmp_path) == 0o755
    (tmp_path / "notes.txt").unlink()
    data_folder.prepare(tmp_path)
    assert mode(tmp_path) == 0o700


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root")
@pytest.mark.parametrize("method", ["read-search", "dac-override", "namespace"])
async def test_each_way_to_leave_root(
    data_dir: Path, monkeypatch: pytest.MonkeyPatch, method: str
) -> None:
    monkeypatch.setattr(identity, "METHODS", (method,))
    try:
        identity.choose(Layout(data_dir).root)
    except StartupError:
        pytest.skip(f"this system forbids {method}")
    with embedded.running(data_dir) as url:
        assert await value(url, "SELECT word FROM kept") == "é"


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root")
def test_root_with_no_way_out_is_told_what_to_do(
    data_dir: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(identity, "METHODS", ("plain",))
    with pytest.raises(StartupError, match="run as another user"), embedded.running(data_dir):
        pass
