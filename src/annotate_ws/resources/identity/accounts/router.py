from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import resource_router
from annotate_ws.resources.identity.accounts import service
from annotate_ws.resources.identity.accounts.schemas import (
    Account,
    AccountCreate,
    AccountPage,
    AccountQuery,
    Me,
)

router = resource_router("accounts")


@router.get("/me", summary="Get the caller")
async def accounts_me(ctx: Ctx) -> Me:
    """Returns the account that you act as, and who vouches for it."""
    return await service.me(ctx)


@router.get("/accounts", summary="List accounts")
async def accounts_list(ctx: Ctx, query: Annotated[AccountQuery, Query()]) -> AccountPage:
    """Returns your account and those that you are admin over, in order of id."""
    return await service.page(ctx, query)


@router.post("/accounts", summary="Create an account", status_code=201)
@idempotent
async def accounts_create(ctx: Ctx, body: AccountCreate) -> Account:
    """For server admins and key holders, who may then act as the new account."""
    return await service.create(ctx, body)


@router.get("/accounts/{account_id}", summary="Get an account")
async def accounts_get(ctx: Ctx, account_id: PathId) -> Account:
    """Returns your account, or one that you are admin over."""
    return await service.get(ctx, account_id)
