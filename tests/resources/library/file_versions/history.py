"""Giving a document earlier files, and reading them back."""

from tests.support.typed import body


async def replace(document, content, name="next.txt"):
    files = {"file": (name, content, "text/plain")}
    return body(await document.api.put(f"{document.path}/file", files=files))


async def with_history(place, first, *later):
    """A document that has had each of these contents in turn."""
    document = place / "documents" / body(await (place / "documents").upload(first), 201)["id"]
    for content in later:
        await replace(document, content)
    return document


async def held(document):
    """The current file, and then the earlier ones as listed."""
    versions = document / "file-versions"
    owners = [document, *(versions / each for each in await versions.ids(limit=2))]
    return [(await (each / "file").get()).content for each in owners]
