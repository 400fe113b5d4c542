"""Run a program under another user id: `drop_root.py METHOD UID GID PROGRAM [ARGUMENT ...]`.

A script of its own, because none of this is safe between fork and exec in a threaded process.
"""

import ctypes
import os
import sys
from pathlib import Path

CLONE_NEWUSER = 0x10000000
PR_SET_SECUREBITS = 28
PR_SET_NO_NEW_PRIVS = 38
PR_CAP_AMBIENT = 47
PR_CAP_AMBIENT_RAISE = 2
SECBIT_NO_SETUID_FIXUP = 1 << 2
CAPABILITY_ABI_VERSION = 0x20080522
CAPABILITIES = {"read-search": 2, "dac-override": 1}


def call_libc(function: str, *arguments: object) -> None:
    if getattr(ctypes.CDLL(None, use_errno=True), function)(*arguments) != 0:
        raise OSError(ctypes.get_errno(), f"{function}: {os.strerror(ctypes.get_errno())}")


def prctl(option: int, first: int, second: int = 0) -> None:
    call_libc("prctl", option, *map(ctypes.c_ulong, (first, second, 0, 0)))


def switch_user(uid: int, gid: int) -> None:
    os.setgroups([])
    os.setgid(gid)
    os.setuid(uid)


def switch_user_keeping(capability: int, uid: int, gid: int) -> None:
    # Without this bit, both setuid() and PostgreSQL's access() checks discard the capability.
    prctl(PR_SET_SECUREBITS, SECBIT_NO_SETUID_FIXUP)
    switch_user(uid, gid)
    header = (ctypes.c_uint32 * 2)(CAPABILITY_ABI_VERSION, 0)
    effective_permitted_inheritable = (ctypes.c_uint32 * 6)(*[1 << capability] * 3)
    call_libc("capset", header, effective_permitted_inheritable)
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, capability)
    prctl(PR_SET_NO_NEW_PRIVS, 1)


def rename_root_in_namespace(uid: int, gid: int) -> None:
    call_libc("unshare", CLONE_NEWUSER)
    Path("/proc/self/setgroups").write_text("deny")
    Path("/proc/self/uid_map").write_text(f"{uid} 0 1")
    Path("/proc/self/gid_map").write_text(f"{gid} 0 1")


def main(method: str, uid: str, gid: str, *command: str) -> None:
    if method == "plain":
        switch_user(int(uid), int(gid))
    elif method == "namespace":
        rename_root_in_namespace(int(uid), int(gid))
    else:
        switch_user_keeping(CAPABILITIES[method], int(uid), int(gid))
    os.execv(command[0], command)


if __name__ == "__main__":
    main(*sys.argv[1:])
