from annotate_ws.kit.schemas import Extra, Input, Versioned, example, omitted
from annotate_ws.kit.text import Line


class WorkspaceSettings(Versioned):
    """Stored for annotation clients; the service does not act on them."""

    model_config = example(note_style="box", thumb_size="m", to_options="svug", extra={}, version=1)

    note_style: str
    thumb_size: str
    to_options: str
    extra: Extra


class WorkspaceSettingsUpdate(Input):
    model_config = example(thumb_size="l", extra={"theme": "dark"})

    note_style: Line = omitted()
    thumb_size: Line = omitted()
    to_options: Line = omitted()
    extra: Extra = omitted()
