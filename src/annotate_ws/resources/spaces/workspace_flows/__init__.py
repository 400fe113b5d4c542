"""Creating, changing and deleting a workspace, which involves its members, mirrors and quota."""
