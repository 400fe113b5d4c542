from annotate_ws.kit.schemas import Input
from annotate_ws.kit.text import Email


class Contacts(Input):
    emails: list[Email]
