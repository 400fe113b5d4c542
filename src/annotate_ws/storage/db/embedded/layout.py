"""The files of the embedded database."""

import os
from pathlib import Path


class Layout:
    def __init__(self, data_dir: Path) -> None:
        self.root = data_dir.resolve() / "postgres"
        self.cluster = self.root / "cluster"
        self.unfinished_cluster = self.root / "cluster.new"
        self.pid_file = self.cluster / "postmaster.pid"
        self.password = self.root / "password"
        self.address = self.root / "address"
        self.log = self.root / "server.log"
        # Held exclusively by the process that is starting or stopping the server.
        self.control_lock = self.root / "control.lock"
        # Held in shared mode by every process that is using the server.
        self.users_lock = self.root / "users.lock"
        # Inherited by each of the server's processes, so it is free only when all are gone.
        self.server_lock = self.root / "server.lock"

    def has_cluster(self) -> bool:
        # Unlike Path.exists, this does not raise in a folder that belongs to someone else.
        return os.access(self.cluster, os.F_OK)
