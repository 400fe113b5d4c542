"""Short ways to set a webhook up, give it events, and wait for it."""

from tests.support.receiver import Receiver
from tests.support.typed import Json, Resource
from tests.support.waiting import eventually


async def hook_up(place: Resource, receiver: Receiver, **fields) -> Resource:
    made = await (place / "webhooks").create(url=receiver.url, **fields)
    return place / "webhooks" / made["id"]


async def add_folders(place: Resource, *names: str, **fields) -> list[str]:
    return [(await (place / "folders").create(name=name, **fields))["id"] for name in names]


async def results(hook: Resource, count: int) -> list[Json]:
    """The first attempts, oldest first."""

    async def enough():
        items = (await (hook / "results").read())["items"]
        return len(items) >= count and items[::-1][:count]

    return await eventually(enough)


async def failing(hook: Resource) -> Json:
    async def failed():
        found = await hook.read()
        return found["failure"] and found

    return await eventually(failed)
