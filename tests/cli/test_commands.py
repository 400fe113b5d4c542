"""The admin commands and `call`, beside a running server."""

import json
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from annotate_ws.app import openapi_json
from tests.cli.shell import Serving, Shell

pytestmark = pytest.mark.usefixtures("serving")


def test_a_configured_key_is_never_printed(shell: Shell, serving: Serving) -> None:
    assert shell.variables["ANNOTATE_ADMIN_KEY"] not in serving.welcome


def test_an_account_gets_a_token_and_a_key_and_loses_the_key(
    shell: Shell, serving: Serving
) -> None:
    jill = "jill@example.com"
    shell.output("accounts", "add", jill, "--first-name", "Jill", "--server-admin")
    account = serving.get("/api/v1/me", shell.output("token", jill)).json()["account"]
    assert (account["first_name"], account["is_server_admin"]) == ("Jill", True)

    created = shell.run("keys", "create", jill)
    [key] = created.stdout.splitlines()
    key_id = re.fullmatch(r"Key id: (\d+)\n", created.stderr)[1]
    assert re.fullmatch(rf"{key_id}\t\S+\+00:00", shell.output("keys", "list", jill))

    check = ("call", "checkAPIRequest.php", "--user", jill, "--key", key)
    assert shell.output(*check) == "OK"
    shell.output("keys", "revoke", key_id)
    refused = shell.run(*check)
    assert (refused.returncode, refused.stdout) == (1, "ERR - signature not valid\n")


def test_call_uploads_a_file_for_another_account(shell: Shell) -> None:
    (shell.folder / "résumé.txt").write_text("hello")
    as_jack = ("--as", "jack@example.com")
    assert shell.output("call", "createAccount", *as_jack) == "OK"
    shell.output("call", "uploadDocument.php", "Filedata=@résumé.txt", *as_jack)
    [[document]] = json.loads(shell.output("call", "listDocuments.php", *as_jack))
    assert (document["name"], document["owner"]) == ("résumé.txt", "jack@example.com")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("token nobody@example.com", "account not found"),
        ("accounts add not-an-address", "email: must be an email address"),
        ("call listFolders.php ws", "NAME=VALUE"),
        ("call uploadDocument.php Filedata=@missing.pdf", "cannot read missing.pdf"),
        ("call listFolders.php --url localhost", "the URL must look like"),
        ("call listFolders.php name=\udcff", "must be UTF-8"),
    ],
)
def test_a_refusal_is_one_line(shell: Shell, arguments: str, cause: str) -> None:
    assert cause in shell.refusal(*arguments.split())


def test_call_says_when_no_server_answers(shell: Shell) -> None:
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{not_listening.getsockname()[1]}"
        assert "no answer from" in shell.refusal("call", "listFolders.php", "--url", url)


def test_call_creates_no_database_to_look_for_a_key(tmp_path: Path) -> None:
    assert "pass --key" in Shell(tmp_path).refusal("call", "listFolders.php")
    assert list(tmp_path.iterdir()) == []


def test_openapi_prints_the_document(shell: Shell) -> None:
    assert shell.output("openapi") == openapi_json().removesuffix("\n")


def test_loading_the_commands_loads_no_server_library():
    """Each command imports what it needs when it runs, so that `--help` answers at once."""
    code = "import sys, annotate_ws.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"fastapi", "asyncpg", "sqlalchemy", "uvicorn"} & set(loaded) == set()
