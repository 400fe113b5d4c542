import json
import re
import socket
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import httpx

from annotate_ws.client import LegacyAuth, SignatureAuth
from annotate_ws.storage.db.embedded import locks
from annotate_ws.storage.db.embedded.layout import Layout
from tests.cli.shell import Serving, Shell

ADMIN = "admin@example.com"


def database_runs(shell: Shell) -> bool:
    return locks.is_held(Layout(shell.folder / "data").server_lock)


def create_workspace_across_ctrl_c(server: Serving, key: str) -> bytes:
    """Send the body of a request only when the server has begun to stop, and return the reply."""
    script = "apiCreateWorkspace.php"
    body = urlencode({"name": "Late"} | LegacyAuth(ADMIN, key).parameters(script))
    address = ("127.0.0.1", urlsplit(server.url).port)
    with (
        socket.create_connection(address, timeout=60) as idle,
        socket.create_connection(address, timeout=60) as busy,
        busy.makefile("rb") as replies,
    ):
        busy.sendall(
            f"POST /php/{script} HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\n"
            f"Content-Type: application/x-www-form-urlencoded\r\n"
            f"Content-Length: {len(body)}\r\n\r\n".encode()
        )
        assert b"100 Continue" in replies.readline()
        server.press_ctrl_c()
        assert idle.recv(1) == b""  # A stopping server first closes its idle connections.
        busy.sendall(body.encode())
        return replies.read().rpartition(b"\r\n\r\n")[2]


def test_from_the_first_start_to_a_restart(tmp_path: Path) -> None:
    shell = Shell(tmp_path / "my site")
    shell.folder.mkdir()
    shell.output("accounts", "add", "early@example.com")
    assert not database_runs(shell)

    with shell.serve() as server:
        [key] = server.generated_keys
        assert re.fullmatch(r"OK \d+\n", server.paste_the_call())
        assert create_workspace_across_ctrl_c(server, key).startswith(b"OK ")
        output = server.welcome + server.wait()
    assert server.process.returncode == 0
    assert output.count(key) == 1
    assert "Traceback" not in output
    assert not database_runs(shell)

    with shell.serve("--workers", "2") as killed:
        assert killed.generated_keys == []
        killed.process.kill()
        killed.wait()

    with shell.serve("--port", str(urlsplit(killed.url).port)) as server:
        reply = shell.output("call", "apiListWorkspaces.php", "--key", key, "--url", server.url)
        names = {workspace["title"] for workspace in json.loads(reply)["own"]}
        assert names == {"Demo", "Late"}
        server.process.terminate()
        server.wait()
    assert server.process.returncode == 0
    assert not database_runs(shell)


def test_two_workers_on_an_external_database(tmp_path: Path, empty_database_url: str) -> None:
    shell = Shell(tmp_path, {"ANNOTATE_DATABASE_URL": empty_database_url})
    with shell.serve("--workers", "2") as server:
        assert re.fullmatch(r"OK \d+\n", server.paste_the_call())
        server.press_ctrl_c()
        assert "Traceback" not in server.wait()
    assert server.process.returncode == 0
    assert not (tmp_path / "data" / "postgres").exists()


def test_a_port_in_use_is_refused_before_anything_is_created(tmp_path: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port} is in use" in Shell(tmp_path).refusal("serve", "--port", str(port))
    assert list(tmp_path.iterdir()) == []


def test_a_bad_setting_is_named(tmp_path: Path) -> None:
    (tmp_path / ".env").write_text("ANNOTATE_DATABASE_URL=mysql://joe:hunter2@localhost/db\n")
    refusal = Shell(tmp_path).refusal("serve")
    assert "ANNOTATE_DATABASE_URL" in refusal
    assert "hunter2" not in refusal


def test_stopping_ends_an_event_stream_cleanly(tmp_path: Path, empty_database_url: str) -> None:
    shell = Shell(tmp_path, {"ANNOTATE_DATABASE_URL": empty_database_url})
    with shell.serve() as server:
        [key] = server.generated_keys
        url = f"{server.url}/api/v1/workspaces/{server.paste_the_call().split()[1]}/events/stream"
        auth = SignatureAuth(ADMIN, key)
        with httpx.stream("GET", url, auth=auth, trust_env=False, timeout=60) as reply:
            server.process.terminate()
            # A stream that was cut off, and not ended, would raise here.
            assert reply.read().startswith(b"id: ")
        assert "Traceback" not in server.wait()
