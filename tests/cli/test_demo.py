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
