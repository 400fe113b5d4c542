from pathlib import Path

import httpx

from tests.cli.shell import Shell


def test_the_demo_link_opens_the_sample_whether_or_not_the_server_ran(tmp_path: Path) -> None:
    shell = Shell(tmp_path)
    made_before = httpx.URL(shell.output("demo"))
    with shell.serve() as server:
        port = httpx.URL(server.url).port
        shell.variables["ANNOTATE_PORT"] = str(port)
        made_beside = httpx.URL(shell.output("demo"))
        assert made_beside.port == port
        for link in (made_before.copy_with(port=port), made_beside):
            page = httpx.get(link, follow_redirects=True, trust_env=False, timeout=60).text
            for text in ("Contracts", "Launch plan.md", "on the free plan?", "Partner view"):
                assert text in page
        assert len(server.generated_keys) == 1
    assert not list(tmp_path.rglob("*.eml"))


def test_low_limits_do_not_stop_the_demo(tmp_path: Path) -> None:
    limits = {"ANNOTATE_MAX_NAME_LENGTH": "10", "ANNOTATE_TOKEN_MAX_LIFETIME_SECONDS": "600"}
    assert httpx.URL(Shell(tmp_path, limits).output("demo")).path == "/sign-in"


def test_the_demo_makes_no_link_to_an_unknown_port(tmp_path: Path) -> None:
    assert "ANNOTATE_PORT" in Shell(tmp_path, {"ANNOTATE_PORT": "0"}).refusal("demo")
    assert list(tmp_path.iterdir()) == []
