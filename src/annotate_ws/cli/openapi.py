import sys


def openapi() -> None:
    """Print the OpenAPI document of the typed API."""
    from annotate_ws.app import openapi_json

    sys.stdout.buffer.write(openapi_json().removesuffix("\n").encode() + b"\n")
