"""The contender "floor": FastAPI with bare asyncpg, and no models, log or metrics."""

import hashlib
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import asyncpg
import orjson
from fastapi import FastAPI, HTTPException, Request, Response

from annotate_ws.kit import collector

AT = "/api/v1/workspaces/{workspace_id}"
FLAGS = """
    SELECT r.flags FROM tokens t JOIN members m ON m.account_id = t.actor_id
    JOIN roles r ON (r.workspace_id, r.id) = (m.workspace_id, m.role_id)
    WHERE t.secret_hash = $1 AND t.expires_at > now() AND m.workspace_id = $2
"""
FOLDERS = """
    SELECT id, workspace_id, parent_id, name, tags, owner, created_at, version
    FROM folders WHERE workspace_id = $1 ORDER BY name, id
"""
DETAILS = {
    "workspace": "SELECT * FROM workspaces WHERE id = $1",
    "settings": "SELECT * FROM workspace_settings WHERE workspace_id = $1",
} | {
    table: f"SELECT * FROM {table} WHERE workspace_id = $1 ORDER BY id"
    for table in ("members", "groups", "roles", "doctypes", "doctags")
}


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[None]:
    async def no_reset(_: object) -> None:
        """The pool's default would cost a round trip."""

    async with asyncpg.create_pool(os.environ["DATABASE_URL"], max_size=16, reset=no_reset) as pool:
        app.state.pool = pool
        yield


app = FastAPI(lifespan=lifespan)


async def check(db: Any, request: Request, workspace_id: int) -> None:
    token = request.headers["authorization"].removeprefix("Bearer ")
    flags = await db.fetchval(FLAGS, hashlib.sha256(token.encode()).digest(), workspace_id)
    if "adminws" not in (flags or ()):
        raise HTTPException(403)


def reply(content: object) -> Response:
    body = orjson.dumps(content, default=lambda row: dict(row.items()), option=orjson.OPT_UTC_Z)
    return Response(body, media_type="application/json")


@app.get(f"{AT}/folders")
@app.get(f"{AT}/tree")
async def list_folders(request: Request, workspace_id: int) -> Response:
    async with app.state.pool.acquire() as db:
        await check(db, request, workspace_id)
        return reply(await db.fetch(FOLDERS, workspace_id))


@app.get(f"{AT}/details")
async def details(request: Request, workspace_id: int) -> Response:
    async with app.state.pool.acquire() as db:
        await check(db, request, workspace_id)
        return reply({name: await db.fetch(query, workspace_id) for name, query in DETAILS.items()})


collector.calm()  # As ours does.
