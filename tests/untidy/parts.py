"""A multipart body whose file is named exactly as a test says."""


def file_part(field: str, named: str, encoding: str = "ascii") -> dict:
    """Options for an httpx request."""
    head = f'--edge\r\nContent-Disposition: form-data; name="{field}"; {named}'
    return {
        "content": f"{head}\r\n\r\n%PDF\r\n--edge--\r\n".encode(encoding),
        "headers": {"Content-Type": "multipart/form-data; boundary=edge"},
    }
