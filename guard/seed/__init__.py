"""The seed data that a release's own server writes for the `data` and `import` checks.

Each feature has a module. Its seeding function stores the data, and may return a check that uses
that data after the upgrade to the current code. plans.py decides which functions a release runs.
"""
