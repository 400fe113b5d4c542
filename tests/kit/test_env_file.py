import pytest

from annotate_ws.config import load_settings
from annotate_ws.kit.errors import StartupError


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FROM_SHELL", "shell")

    def load(text):
        (tmp_path / ".env").write_text(f"FROM_FILE=file\nEMPTY=\n\n{text}\n")
        return load_settings()

    return load


@pytest.mark.parametrize(
    ("written", "value", "warning"),
    [
        ("'ab${cd}ef'", "ab${cd}ef", None),
        (r"'a\nb\'c #d' # comment", r"a\nb'c #d", None),
        ("ab$cd#ef # comment", "ab$cd#ef", None),
        ("${FROM_SHELL}-${FROM_FILE}", "shell-file", None),
        ('"${FROM_SHELL} ${cd:-default}${cd:-}"', "shell default", None),
        ("${EMPTY:-default}", "default", None),
        ("'a${FROM_SHELL}'", "a${FROM_SHELL}", "use double quotes"),
        (r"'a\\b'", r"a\\b", "use double quotes"),
        (r'"a\tb"', "a\tb", "control character"),
        ("ab #cd", "ab", "starts a comment"),
        ("${cd}", None, "not set"),
    ],
)
def test_a_value_is_as_a_shell_has_it_and_a_doubt_is_named(load, caplog, written, value, warning):
    password = load(f"ANNOTATE_SMTP_PASSWORD={written}").smtp_password
    assert (password and password.get_secret_value()) == value
    assert [("line 4" in said, warning in said) for said in caplog.messages] == (
        [(True, True)] if warning else []
    )


@pytest.mark.parametrize("written", ["ab${hunter2}ef", '"ab${hunter2}ef"'])
def test_a_secret_that_would_lose_a_part_is_refused(load, monkeypatch, written):
    with pytest.raises(StartupError, match=r"line 4: .* single quotes") as refusal:
        load(f"ANNOTATE_ADMIN_KEY={written}")
    assert "hunter2" not in str(refusal.value)
    monkeypatch.setenv("ANNOTATE_ADMIN_KEY", "overridden")
    assert load(f"ANNOTATE_ADMIN_KEY={written}").admin_key.get_secret_value() == "overridden"


def test_only_our_own_lines_are_judged(load, caplog):
    assert load("ANNOTATE_PORT:9000\nPOSTGRES_PASSWORD=ab${cd}ef").port == 8000
    assert caplog.messages == [".env, line 4: sets nothing: expected NAME=VALUE"]


def test_what_kubernetes_injects_is_ignored(load, monkeypatch):
    for service in ("ANNOTATE", "ANNOTATE_SMTP", "ANNOTATE_DATABASE"):
        monkeypatch.setenv(f"{service}_SERVICE_HOST", "192.0.2.1")
        monkeypatch.setenv(f"{service}_SERVICE_PORT", "80")
        monkeypatch.setenv(f"{service}_PORT", "tcp://192.0.2.1:80")
        monkeypatch.setenv(f"{service}_PORT_80_TCP_PORT", "80")
    settings = load("ANNOTATE_SMTP_PORT=2525")
    assert (settings.host, settings.port, settings.smtp_port) == ("127.0.0.1", 8000, 2525)
    monkeypatch.setenv("ANNOTATE_PORT", "eighty")
    with pytest.raises(StartupError, match="ANNOTATE_PORT"):
        load("")
