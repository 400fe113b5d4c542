"""The contender "plain": FastAPI with SQLModel objects, as their tutorials teach.

It works on our tables and indexes, with the asynchronous driver, one session and no lazy loading.
"""

import hashlib
import os
import secrets
from collections.abc import AsyncIterator
from datetime import UTC, datetime
from typing import Annotated, Any

import asyncpg
from fastapi import Depends, FastAPI, Header, HTTPException
from sqlalchemy.ext.asyncio import create_async_engine
from sqlmodel import SQLModel, col, select
from sqlmodel.ext.asyncio.session import AsyncSession

from annotate_ws.kit.natural import natural_key
from annotate_ws.storage.db.tables.accounts import TokenRow
from annotate_ws.storage.db.tables.content import FolderRow
from annotate_ws.storage.db.tables.records import EventRow
from annotate_ws.storage.db.tables.workspaces import (
    DoctagRow,
    DoctypeRow,
    GroupRow,
    MemberRow,
    RoleRow,
    SettingsRow,
    WorkspaceRow,
)

engine = create_async_engine(
    "postgresql+asyncpg://",
    async_creator=lambda: asyncpg.connect(os.environ["DATABASE_URL"]),
    pool_size=16,
)
app = FastAPI()
AT = "/api/v1/workspaces/{workspace_id}"


class Folder(SQLModel):
    id: str
    workspace_id: int
    parent_id: str | None
    name: str
    tags: list[str]
    owner: str
    created_at: datetime
    version: int


class FolderChange(SQLModel):
    name: str = ""
    parent_id: str | None = None


class Details(SQLModel):
    workspace: WorkspaceRow
    settings: SettingsRow
    members: list[MemberRow]
    groups: list[GroupRow]
    roles: list[RoleRow]
    doctypes: list[DoctypeRow]
    doctags: list[DoctagRow]


async def get_session() -> AsyncIterator[AsyncSession]:
    async with AsyncSession(engine, expire_on_commit=False) as session:
        yield session


Session = Annotated[AsyncSession, Depends(get_session)]


async def get_member(
    session: Session, workspace_id: int, authorization: Annotated[str, Header()]
) -> MemberRow:
    secret_hash = hashlib.sha256(authorization.removeprefix("Bearer ").encode()).digest()
    found = await session.exec(
        select(MemberRow, RoleRow)
        .join(TokenRow, col(TokenRow.actor_id) == MemberRow.account_id)
        .join(RoleRow)
        .where(TokenRow.secret_hash == secret_hash, TokenRow.expires_at > datetime.now(UTC))
        .where(MemberRow.workspace_id == workspace_id)
    )
    if (row := found.first()) is None or "adminws" not in row[1].flags:
        raise HTTPException(403)
    return row[0]


Member = Annotated[MemberRow, Depends(get_member)]


@app.get(f"{AT}/folders", response_model=list[Folder])
@app.get(f"{AT}/tree", response_model=list[Folder])
async def list_folders(session: Session, member: Member) -> Any:
    folders = select(FolderRow).where(FolderRow.workspace_id == member.workspace_id)
    return (await session.exec(folders.order_by(FolderRow.name, FolderRow.id))).all()


@app.get(f"{AT}/details")
async def details(session: Session, member: Member) -> Details:
    async def all_of(table: Any) -> Any:
        rows = select(table).where(table.workspace_id == member.workspace_id).order_by(table.id)
        return (await session.exec(rows)).all()

    return Details(
        workspace=await session.get_one(WorkspaceRow, member.workspace_id),
        settings=await session.get_one(SettingsRow, member.workspace_id),
        members=await all_of(MemberRow),
        groups=await all_of(GroupRow),
        roles=await all_of(RoleRow),
        doctypes=await all_of(DoctypeRow),
        doctags=await all_of(DoctagRow),
    )


@app.post(f"{AT}/folders", response_model=Folder, status_code=201)
async def create_folder(session: Session, member: Member, new: FolderChange) -> Any:
    workspace = await session.get_one(WorkspaceRow, member.workspace_id, with_for_update=True)
    now = datetime.now(UTC)
    folder = FolderRow(
        workspace_id=workspace.id,
        id=f"{now.date()}_{secrets.token_hex(6)}",
        name=new.name,
        folded_name=new.name.casefold(),
        natural_key=natural_key(new.name),
        tags=[],
        owner_id=member.account_id,
        owner=member.email,
        created_at=now,
        version=1,
    )
    await place(session, folder, new.parent_id)
    return await commit(session, member, workspace, folder, "folder.created")


@app.patch(f"{AT}/folders/{{folder_id}}", response_model=Folder)
async def update_folder(
    session: Session, member: Member, folder_id: str, change: FolderChange
) -> Any:
    workspace = await session.get_one(WorkspaceRow, member.workspace_id, with_for_update=True)
    folder = await session.get_one(FolderRow, (workspace.id, folder_id))
    if change.name:
        folder.name, folder.folded_name = change.name, change.name.casefold()
        folder.natural_key = natural_key(change.name)
    else:
        await place(session, folder, change.parent_id)
    folder.version += 1
    return await commit(session, member, workspace, folder, "folder.updated")


async def place(session: AsyncSession, folder: FolderRow, parent_id: str | None) -> None:
    ancestor_id = parent_id
    while ancestor_id:
        if ancestor_id == folder.id:
            raise HTTPException(409)
        ancestor = await session.get_one(FolderRow, (folder.workspace_id, ancestor_id))
        ancestor_id = ancestor.parent_id
    folder.parent_id = parent_id


async def commit(
    session: AsyncSession,
    member: MemberRow,
    workspace: WorkspaceRow,
    folder: FolderRow,
    event_type: str,
) -> FolderRow:
    workspace.revision += 1
    event = EventRow(
        workspace_id=workspace.id,
        revision=workspace.revision,
        type=event_type,
        resource_id=folder.id,
        resource=Folder.model_validate(folder).model_dump(mode="json"),
        actor=member.email,
        signer=member.email,
        api="typed",
        occurred_at=datetime.now(UTC),
    )
    session.add_all([folder, event])
    await session.commit()
    return folder
