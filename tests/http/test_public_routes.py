import json
import re
from pathlib import Path

from annotate_ws import __version__
from annotate_ws.config import Settings
from tests.http.operations import OPERATIONS
from tests.support.typed import body, refusal

ROOT = Path(__file__).parents[2]
COMMITTED = (ROOT / "openapi.json").read_text(encoding="utf-8")
GUIDE = (ROOT / "docs/typed-api.md").read_text(encoding="utf-8")


async def test_a_default_install_serves_the_committed_openapi(server):
    default = {name: Settings.model_fields[name].default for name in ("host", "port")}
    address = {"Host": "{host}:{port}".format(**default)}
    served = body(await server.http.get("/openapi.json", headers=address))
    assert served == json.loads(COMMITTED), "run: annotate-ws openapi > openapi.json"


def test_the_guide_lists_every_route():
    paths = {
        route.path.removeprefix("/api/v1").replace("/workspaces/{workspace_id}/", "…/")
        for route in OPERATIONS
    }
    assert [path for path in paths if f"`{path}`" not in GUIDE] == [], "add to docs/typed-api.md"


async def test_the_docs_page_needs_nothing_remote(server):
    page = (await server.http.get("/docs")).text
    assert not re.search(r"""https?://|["']//""", page)
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert {Path(asset).suffix for asset in assets} >= {".js", ".css"}
    for asset in assets:
        assert (await server.http.get(asset)).status_code == 200, asset


async def test_version(owner):
    assert body(await owner.api.get("/version")) == {"version": __version__}


async def test_only_readiness_depends_on_the_database(make_server, postgres):
    server = await make_server()
    assert body(await server.http.get("/readyz")) == {"status": "ready"}
    [(name,)] = await server.sql("SELECT current_database()")
    await postgres.execute(f"DROP DATABASE {name} WITH (FORCE)")
    assert body(await server.http.get("/healthz")) == {"status": "alive"}
    for reply in (await server.http.get("/readyz"), await server.api("anw_any").get("/me")):
        assert refusal(reply) == (503, "unavailable")
        assert reply.headers["retry-after"] == "1"
