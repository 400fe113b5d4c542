"""Work on a whole account, workspace or tenant, which reaches into every other area."""
