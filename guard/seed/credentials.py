"""API keys made over HTTP, page sessions, and links to an OpenID provider."""

from guard.assertions import require, require_equal
from guard.calls import LEGACY, Call, User
from guard.seed.project import NAME, Project
from guard.seed.upgrade import UpgradeCheck, Upgraded
from guard.stubs.identity_provider import IdentityProvider


def seed_api_keys(project: Project) -> UpgradeCheck:
    site, owner = project.site, project.owner
    [account] = site.items(project.stock.cast.admin, "/accounts", email=owner.email)
    keys = f"/accounts/{account['id']}/keys"
    second, revoked = site.create(owner, keys), site.create(owner, keys)
    site.delete(owner, f"{keys}/{revoked['id']}")
    signer = User("a second key", owner.email, second["secret"])
    token = site.mint(signer, "a second key's token")
    for user in (signer, token, User("a revoked key", owner.email, revoked["secret"])):
        project.record_as(user, "/me")

    def check(upgraded: Upgraded) -> None:
        upgraded.site.create(signer, keys)
        upgraded.site.delete(owner, f"{keys}/{second['id']}")
        for user in (signer, token):
            require_equal(upgraded.site.status(user, "/me"), 401, f"{user.name}, once revoked")

    return check


def seed_session(project: Project) -> UpgradeCheck:
    site, owner, email = project.site, project.owner, project.excluded.acting
    link = site.create(owner, "/sign-in-links", user=email, workspace_id=project.id)["url"]
    browser = site.open_link("a session for one workspace", link)
    [account] = site.items(owner, "/accounts", email=email)
    sessions = f"/accounts/{account['id']}/sessions"
    [session] = site.items(owner, sessions)
    page = Call(browser, "GET", f"{LEGACY}/documents.php", {"ws": project.id})

    def check(upgraded: Upgraded) -> None:
        require(NAME in upgraded.site.must(page).text, "an old session does not open the page")
        upgraded.site.delete(owner, f"{sessions}/{session['id']}")
        require(upgraded.site.send(page).is_error, "an ended session still opens the page")

    return check


def seed_provider_link(project: Project, provider: IdentityProvider) -> None:
    first_token = provider.token(sub="42", email=project.insider.acting, email_verified=True)
    project.site.get(User.with_token("a first sign-in", first_token), "/me")
    # This token has no address, so only the stored link can identify its account.
    linked = User.with_token("a provider's token", provider.token(sub="42"))
    for path in ("/me", project.path):
        project.site.get(linked, path)
        project.record_as(linked, path)
