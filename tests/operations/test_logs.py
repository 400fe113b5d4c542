import asyncio
from urllib.parse import quote

from tests.support.process import ServerProcess
from tests.support.signatures import signed


async def test_every_line_is_json_and_none_holds_a_secret(postgres, tmp_path):
    async with (
        postgres.database() as url,
        ServerProcess(tmp_path, database_url=url, log_level="debug") as node,
        node.clients() as server,
    ):
        owner = await server.user()
        credentials = owner.legacy.credentials("loginAs.php")
        login = await server.browser().get("/php/loginAs.php", params=credentials)
        await server.http.send(request := signed(owner, "GET", "/me"))
        link = (await owner.api.post("/sign-in-links", json={})).json()["url"]
        await server.browser().get(link)
        misplaced = await owner.api.delete(f"/tokens/{owner.token}")
        await server.http.get(f"/php/{owner.key}")

        reader, writer = await asyncio.open_connection("127.0.0.1", node.port)
        writer.write(f"GET /?key={owner.key} NOT-HTTP\r\n\r\n".encode())
        await reader.read()
        writer.close()

        # A fault whose message quotes the row that it is about.
        await server.sql("ALTER TABLE answers ADD CHECK (body IS NULL)")
        crash = await server.http.post(
            "/api/v1/tokens", json={}, headers={**owner.api.headers, "Idempotency-Key": "a"}
        )

    lines = node.log()
    for secret in [
        *(owner.key, owner.token, credentials["api-auth"], quote(credentials["api-auth"], safe="")),
        *(*login.cookies.values(), request.headers["signature"].split(":")[1]),
        *(link.split("code=")[1].partition("&")[0], url.partition("@")[0]),
    ]:
        assert secret not in str(lines)

    def about(reply) -> list[dict]:
        return [line for line in lines if line.get("request_id") == reply.headers["x-request-id"]]

    [refused] = about(misplaced)
    assert (refused["route"], refused["status"]) == (
        "/api/v1/tokens/{token_id}",
        misplaced.status_code,
    )
    assert refused["code"] == misplaced.json()["code"]
    failure, summary = about(crash)
    assert ("CheckViolationError" in failure["exception"], summary["status"]) == (True, 500)
    assert "Failing row" not in failure["exception"]
    assert any(line.get("logger") == "uvicorn.error" for line in lines)
