from tests.support.users import unique_email


def test_an_account_is_readdressed_suspended_and_resumed(shell, serving):
    old, new = unique_email(), unique_email()
    shell.output("accounts", "add", old)
    token = shell.output("token", old)
    shell.output("accounts", "set-email", old, new)
    shell.output("accounts", "suspend", new)
    assert serving.get("/api/v1/me", token).status_code == 401
    shell.output("accounts", "resume", new)
    assert serving.get("/api/v1/me", token).json()["account"]["email"] == new
