"""Importing another server's data through its legacy API. See docs/importing.md.

The other server is called the source. `discovery` finds its accounts and workspaces. For each
workspace, `reading` fetches the `Replies`; `definitions`, `content` and `shares` turn them into a
`Plan` of rows; and `storing` writes it. Last, `comparing` checks the result against the source.
"""
