"""API keys made over HTTP, page sessions, and links to an OpenID provider."""

from guard.assertions import require, require_equal
from guard.calls import LEGACY, Call, User
from guard.seed.project import NAME, Project
from guard.seed.upgrade import UpgradeCheck, Upgraded
from guard.stubs.identity_provider import IdentityProvider


def seed_api_keys(project: Project) -> UpgradeCheck:
    api, owner = project.api, project.owner
    [account] = api.items(project.seed.users.admin, "/accounts", email=owner.email)
    keys = f"/accounts/{account['id']}/keys"
    second, revoked = api.create(owner, keys), api.create(owner, keys)
    api.delete(owner, f"{keys}/{revoked['id']}")
    signer = User("a second key", owner.email, second["secret"])
    token = api.create_token(signer, "a second key's token")
    for user in (signer, token, User("a revoked key", owner.email, revoked["secret"])):
        project.record_as(user, "/me")

    def check(upgraded: Upgraded) -> None:
        upgraded.api.create(signer, keys)
        upgraded.api.delete(owner, f"{keys}/{second['id']}")
        for user in (signer, token):
            require_equal(upgraded.api.status(user, "/me"), 401, f"{user.name}, once revoked")

    return check


def seed_session(project: Project) -> UpgradeCheck:
    api, owner, email = project.api, project.owner, project.excluded.acting
    link = api.create(owner, "/sign-in-links", user=email, workspace_id=project.id)["url"]
    browser = api.open_link("a session for one workspace", link)
    [account] = api.items(owner, "/accounts", email=email)
    sessions = f"/accounts/{account['id']}/sessions"
    [session] = api.items(owner, sessions)
    page = Call(browser, "GET", f"{LEGACY}/documents.php", {"ws": project.id})

    def check(upgraded: Upgraded) -> None:
        require(NAME in upgraded.api.send_ok(page).text, "an old session does not open the page")
        upgraded.api.delete(owner, f"{sessions}/{session['id']}")
        require(upgraded.api.send(page).is_error, "an ended session still opens the page")

    return check


def seed_provider_link(project: Project, provider: IdentityProvider) -> None:
    first_token = provider.token(sub="42", email=project.insider.acting, email_verified=True)
    project.api.get(User.with_token("a first sign-in", first_token), "/me")
    # This token has no address, so only the stored link can identify its account.
    linked = User.with_token("a provider's token", provider.token(sub="42"))
    for path in ("/me", project.path):
        project.api.get(linked, path)
        project.record_as(linked, path)
