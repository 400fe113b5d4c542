"""The sample workspace of `annotate-ws demo`, created through the ordinary services."""

from contextlib import closing, suppress
from typing import Any

from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context, Runtime
from annotate_ws.core.files import service as files
from annotate_ws.kit.errors import Conflict
from annotate_ws.resources.identity.accounts import admin
from annotate_ws.resources.identity.accounts.schemas import AccountCreate
from annotate_ws.resources.identity.signin import service as signin
from annotate_ws.resources.identity.signin.schemas import SignInLink, SignInLinkCreate
from annotate_ws.resources.identity.tokens import admin as token_admin
from annotate_ws.resources.library.doctags import service as doctags
from annotate_ws.resources.library.doctags.schemas import DoctagCreate
from annotate_ws.resources.library.doctypes import service as doctypes
from annotate_ws.resources.library.doctypes.schemas import CustomFieldInput, DoctypeCreate
from annotate_ws.resources.library.documents import service as documents
from annotate_ws.resources.library.documents.schemas import DocumentCreate, DocumentUpdate
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.folders.schemas import FolderCreate
from annotate_ws.resources.library.notes import service as notes
from annotate_ws.resources.library.notes.schemas import NoteCreate
from annotate_ws.resources.library.sharing import service as shares
from annotate_ws.resources.spaces.members import service as members
from annotate_ws.resources.spaces.members.schemas import MemberCreate
from annotate_ws.resources.spaces.shares.schemas import ShareCreate
from annotate_ws.resources.spaces.workspace_flows import creation as workspaces
from annotate_ws.resources.spaces.workspaces.schemas import WorkspaceCreate
from annotate_ws.storage.files.upload import Upload

OWNER = "demo@example.com"
EDITOR = "demo-editor@example.com"
REVIEWER = "demo-reviewer@example.com"
GUEST = "demo-guest@example.com"

_USER_ROLE, _VIEWER_ROLE = 1, 2
_LINK_SECONDS = 3600
# The sign-in link and its session expire no later than the token that created them.
_TOKEN_SECONDS = 24 * 3600

_FOLDERS = {
    "Contracts": ["Signed", "Under review"],
    "Design": ["Drafts", "Final"],
    "Meetings": [],
    "Research": ["Interviews", "Surveys"],
}
_PLAN = "# Launch plan\n\nThe beta opens to all customers in March.\nPrices stay as they are.\n"
_BUDGET = "item,amount\nDesign,12000\nHosting,4800\nSupport,7200\n"
_AGREEMENT = "Hosting agreement\n\nEither party may end this agreement with 30 days' notice.\n"
_AGENDA = "Kick-off\n\n1. Scope\n2. Dates\n3. Open questions\n"


async def create(runtime: Runtime) -> SignInLink:
    """Create a workspace and a mirror of it, and return a sign-in link for their owner.

    The owner is not a server admin.
    """
    owner, editor, reviewer = [await _context(runtime, each) for each in (OWNER, EDITOR, REVIEWER)]
    about = "A sample workspace. Change or delete anything in it."
    ws = (
        await workspaces.create_or_mirror(
            owner, WorkspaceCreate(name="Product launch", about=about)
        )
    ).id
    await _add_member(owner, ws, EDITOR, _USER_ROLE)
    await _add_member(owner, ws, REVIEWER, _VIEWER_ROLE)
    await _add_content(ws, owner, editor, reviewer)

    mirror = await workspaces.create_or_mirror(
        owner, WorkspaceCreate(name="Partner view", master_id=ws)
    )
    await _add_member(owner, mirror.id, GUEST, _VIEWER_ROLE)

    token = await signin.create_link(owner, SignInLinkCreate(expires_in=_LINK_SECONDS))
    return signin.reveal_link(owner, token, ws)


async def _context(runtime: Runtime, email: str) -> Context:
    with suppress(Conflict):  # An earlier run made it.
        await admin.add_account(runtime.database, AccountCreate(email=email))
    token = await token_admin.create_token(runtime.database, email, _TOKEN_SECONDS)
    return Context(runtime, await auth.by_token(runtime, token), "cli")


async def _add_member(ctx: Context, ws: int, email: str, role_id: int) -> None:
    await members.add(ctx, ws, MemberCreate(email=email, role_id=role_id, send_invitation=False))


async def _add_content(ws: int, owner: Context, editor: Context, reviewer: Context) -> None:
    folder_ids = await _add_folders(owner, ws)
    in_review = await doctags.create(owner, ws, DoctagCreate(name="In review", color="#f0a020"))
    approved = await doctags.create(owner, ws, DoctagCreate(name="Approved", color="#2a9d6f"))
    custom_fields = [
        CustomFieldInput(name="Total", type="number"),
        CustomFieldInput(name="Due", type="date"),
        CustomFieldInput(name="Approver", type="user"),
    ]
    costs = await doctypes.create(
        owner, ws, DoctypeCreate(name="Cost sheet", custom_fields=custom_fields)
    )

    plan = await _add_document(
        editor, ws, "Launch plan.md", _PLAN, tags=["beta", "planning"], doctag_ids=[in_review.id]
    )
    question = NoteCreate(
        text="Does this include customers on the free plan?",
        context="The beta opens to all customers in March.",
        tags=["question"],
    )
    asked = await notes.create(reviewer, ws, plan, question)
    answer = NoteCreate(text="Yes. I will say so in the next draft.", reply_to=asked.id)
    await notes.create(editor, ws, plan, answer)

    await _add_document(
        owner,
        ws,
        "Budget.csv",
        _BUDGET,
        doctype_id=costs.id,
        doctag_ids=[approved.id],
        fields={"Total": 24000, "Due": "2027-03-01", "Approver": workspaces.OWNER_MEMBER_ID},
    )
    agreement = await _add_document(
        owner,
        ws,
        "Hosting agreement.txt",
        _AGREEMENT,
        folder_id=folder_ids["Under review"],
        description="The second draft, with a shorter notice period.",
        doctag_ids=[in_review.id],
    )
    reminder = NoteCreate(text="Ask for 60 days.", context="30 days' notice", visibility="private")
    await notes.create(owner, ws, agreement, reminder)
    await _add_document(editor, ws, "Kick-off.txt", _AGENDA, folder_id=folder_ids["Meetings"])

    await _share(owner, ws, folder_ids["Design"], GUEST, _VIEWER_ROLE)
    hiring = await folders.create(owner, ws, FolderCreate(name="Hiring", restricted=True))
    await _share(owner, ws, hiring.id, EDITOR, _USER_ROLE)


async def _share(ctx: Context, ws: int, folder_id: str, email: str, role_id: int) -> None:
    new = ShareCreate(folder_id=folder_id, email=email, role_id=role_id, send_invitation=False)
    await shares.create(ctx, ws, new)


async def _add_folders(ctx: Context, ws: int) -> dict[str, str]:
    ids = {}
    for name, children in _FOLDERS.items():
        ids[name] = (await folders.create(ctx, ws, FolderCreate(name=name))).id
        for child in children:
            new = FolderCreate(name=child, parent_id=ids[name], tags=["question", "typo"])
            ids[child] = (await folders.create(ctx, ws, new)).id
    return ids


async def _add_document(ctx: Context, ws: int, name: str, text: str, **details: Any) -> str:
    with closing(Upload(ctx.runtime.settings, name)) as upload:
        await upload.write(text.encode())
        async with files.stored(ctx.runtime, upload) as file:
            document = await documents.create(ctx, ws, DocumentCreate(name=name), file)
    await documents.update(ctx, ws, document.id, DocumentUpdate(**details))
    return document.id
