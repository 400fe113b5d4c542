import asyncio

import httpx
from prometheus_client.parser import text_string_to_metric_families

from tests.support.process import ServerProcess
from tests.support.typed import refusal, workspace_of
from tests.support.waiting import eventually

SCRAPER = {"Authorization": "Bearer scraper-token"}


def counts(text: str, name: str) -> dict[tuple[str, ...], float]:
    """The values of one metric, by its labels in order of their names."""
    return {
        tuple(value for _, value in sorted(sample.labels.items())): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
        if sample.name == name
    }


async def test_requests_are_counted_by_route_and_never_by_what_was_sent(make_server):
    server = await make_server(metrics_token="scraper-token")
    owner = await server.user()
    for ws in [await owner.legacy.create_workspace(), 1, 2]:
        await workspace_of(owner, ws).get()
    await owner.legacy.err("apiCreateFolder.php", ws=1, n="New")
    await owner.legacy.err("madeUp.php")
    await server.http.get("/made-up")
    await server.http.get("/web/workspaces/1/members")

    text = (await server.http.get("/metrics", headers=SCRAPER)).text
    assert counts(text, "annotate_request_duration_seconds_count") == {
        ("POST", "apiCreateWorkspace.php", "200"): 1,
        ("GET", "/api/v1/workspaces/{workspace_id}", "200"): 1,
        ("GET", "/api/v1/workspaces/{workspace_id}", "404"): 2,
        ("POST", "apiCreateFolder.php", "200"): 1,
        ("POST", "other", "200"): 1,
        ("GET", "/web/workspaces/{ws}/members", "401"): 1,
        ("GET", "other", "404"): 1,
    }
    assert counts(text, "annotate_refusals_total") == {
        ("workspace_not_found", "/api/v1/workspaces/{workspace_id}"): 2,
        ("not_supported", "other"): 1,
        ("workspace_not_found", "apiCreateFolder.php"): 1,
    }


async def test_only_a_server_admin_reads_them_without_the_token(server, owner, server_admin):
    assert refusal(await server.http.get("/metrics")) == (401, "unauthenticated")
    for headers, status in [
        (SCRAPER, 401),
        (owner.api.headers, 403),
        (server_admin.api.headers, 200),
    ]:
        assert (await server.http.get("/metrics", headers=headers)).status_code == status


async def test_any_worker_reports_for_all(postgres, tmp_path):
    async with (
        postgres.database() as url,
        ServerProcess(tmp_path, database_url=url, workers=2, metrics_token="scraper-token") as node,
        httpx.AsyncClient(
            base_url=f"http://127.0.0.1:{node.port}",
            headers=SCRAPER | {"Connection": "close"},
            trust_env=False,
        ) as http,
    ):
        await asyncio.gather(*(http.get("/readyz") for _ in range(60)))

        async def has_all() -> bool:
            found = counts(
                (await http.get("/metrics")).text, "annotate_request_duration_seconds_count"
            )
            return found == found | {("GET", "/readyz", "200"): 60}

        assert await eventually(has_all)
