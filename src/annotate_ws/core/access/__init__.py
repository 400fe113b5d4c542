"""What a caller may do in a workspace, and the paths by which a workspace is read and written.

Start with `scope.py`, which every service calls. It reads the facts about the caller
(`snapshot.py`), checks them against the permission table (`permissions.py`), and offers a view that
applies shares and restricted folders (`view.py`). `optimistic.py`, `response_cache.py` and
`write_locks.py` only make that faster.
"""
