"""Workspaces, and who has which rights in them: members, groups, roles and shares."""
