"""What the lab needs of the machine: paths, namespace system calls, and waiting."""

import contextlib
import ctypes
import functools
import os
import time
from pathlib import Path
from typing import Callable, Iterator, Optional, TypeVar

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("MPLSTED_BUILD", "build")
SHARED = ROOT.parent / "shared"

CLONE_NEWNS = 0x00020000
CLONE_NEWNET = 0x40000000
MS_REC = 0x4000
MS_SLAVE = 0x80000
MNT_DETACH = 2
PTRACE_DETACH = 17
PTRACE_SEIZE = 0x4206
PTRACE_INTERRUPT = 0x4207

T = TypeVar("T")
_libc = ctypes.CDLL(None, use_errno=True)


class LabError(Exception):
    """A command failed, or something did not happen in time."""


def call(name: str, *arguments: object) -> None:
    """Calls a function of the C library that Python 3.11 does not wrap."""
    if getattr(_libc, name)(*arguments) != 0:
        raise LabError(f"{name}: {os.strerror(ctypes.get_errno())} (the lab needs root)")


@functools.cache
def _make_mounts_private() -> None:
    call("unshare", CLONE_NEWNS)
    call("mount", None, b"/", None, ctypes.c_ulong(MS_REC | MS_SLAVE), None)


def mount(kind: str, path: Path, options: str = "") -> None:
    """Only this process and its children see the mount, so it cannot outlive them."""
    _make_mounts_private()
    path.mkdir()
    call("mount", kind.encode(), bytes(path), kind.encode(), ctypes.c_ulong(0), options.encode())


def unmount(path: Path) -> None:
    call("umount2", bytes(path), MNT_DETACH)


@contextlib.contextmanager
def thread_stopped(thread_id: int) -> Iterator[None]:
    """Holds one thread of a child process still, which no signal can do."""
    call("ptrace", PTRACE_SEIZE, thread_id, None, None)
    call("ptrace", PTRACE_INTERRUPT, thread_id, None, None)
    os.waitpid(thread_id, 0)
    try:
        yield
    finally:
        call("ptrace", PTRACE_DETACH, thread_id, None, None)


def wait_for(condition: Callable[[], Optional[T]], what: str = "", timeout_s: float = 60) -> T:
    """Polls until `condition` returns something true, and returns that.

    The time-out only ends a test that has failed, so it allows for a machine that is overloaded.
    """
    deadline = time.monotonic() + timeout_s
    pause_s = 0.005
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise LabError(f"waited {timeout_s} s for {what or 'a condition'}; last saw {value!r}")
        time.sleep(pause_s)
        pause_s = min(pause_s * 1.5, 0.1)
    return value
