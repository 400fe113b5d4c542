"""Where the modules of each release have gone. Names are relative to `annotate_ws`.

An entry for a package covers all that is in it, unless a longer name says otherwise. A new name
may itself be an old one of a later release.
"""

_SINCE_2B332DB = {
    "access": "core.access",
    "accounts": "resources.accounts",
    "api": "http.typed",
    "auth": "core.auth",
    "auth.legacy_signature": "kit.legacy_signature",
    "background": "operations.background",
    "backup": "operations.backup",
    "cloning": "resources.cloning",
    "collector": "kit.collector",
    "content": "resources.content",
    "context": "core.context",
    "data_folder": "storage.data_folder",
    "db": "storage.db",
    "doctags": "resources.doctags",
    "doctypes": "resources.doctypes",
    "documents": "resources.documents",
    "env_file": "kit.env_file",
    "errors": "kit.errors",
    "events": "resources.events",
    "events.watch": "core.watch",
    "explain": "resources.explain",
    "files": "core.files",
    "files.backends": "storage.files.backends",
    "files.fetch": "storage.files.fetch",
    "files.store": "storage.files.store",
    "files.upload": "storage.files.upload",
    "folders": "resources.folders",
    "groups": "resources.groups",
    "health": "operations.health",
    "idempotency": "core.idempotency",
    "ids": "kit.ids",
    "limits": "kit.limits",
    "logs": "kit.logs",
    "mail": "core.mail",
    "members": "resources.members",
    "metrics": "kit.metrics",
    "mirrors": "resources.mirrors",
    "notes": "resources.notes",
    "origins": "kit.origins",
    "paging": "kit.paging",
    "roles": "resources.roles",
    "schemas": "kit.schemas",
    "settings": "resources.settings",
    "signin": "resources.signin",
    "slices": "kit.slices",
    "text": "kit.text",
    "tokens": "resources.tokens",
    "transport": "http.transport",
    "workspaces": "resources.workspaces",
}

_SINCE_90A6352: dict[str, str] = {}

MOVED = _SINCE_2B332DB | _SINCE_90A6352

# Modules whose promised names are no longer in one place, and the other modules that have some.
SPLIT: dict[str, list[str]] = {}
