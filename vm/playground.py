"""`make lab` and `make lab-down`: the demo's network, kept by a process in the background."""

import fcntl
import os
import shlex
import shutil
import signal
import sys
from pathlib import Path
from typing import TextIO

from . import networks
from .lab import Lab
from .node import Node
from .router import Router
from .system import BUILD, LabError

DOORS = BUILD / "lab"
LOCK = BUILD / "lab.lock"  # held by the keeper, and holds its process ID

WELCOME = """
Each node has a command in {doors}, which runs another there, or else a shell:

    {doors}/r1 mplstectl show tunnels
    {doors}/r1 mplstectl traceroute to-r3
    {doors}/h1 ping 172.16.2.2
    {doors}/r2 ip link set to-r3 down

Their configurations and logs are in {directory}. `make lab-down` removes it all.
"""


def write_script(path: Path, text: str) -> None:
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def write_door(node: Node) -> None:
    if isinstance(node, Router):
        write_script(node.directory / "mplstectl", "exec " + shlex.join(
            [str(BUILD / "mplstectl"), "--run-dir", str(node.run_dir)]) + ' "$@"')
    write_script(DOORS / node.name, '[ $# -gt 0 ] || set -- "${SHELL:-sh}"\n'
                 f'PATH={shlex.quote(str(node.directory))}:$PATH exec nsenter --wd=. '
                 f'--target {os.getpid()} --mount --root --net={node.path} "$@"')


def keep(ready: TextIO) -> None:
    with Lab() as lab:
        _, h1, h2 = networks.ladder(lab)
        networks.join(h1, h2, kbps=100_000, protect="link")
        lab.start()
        DOORS.mkdir(exist_ok=True)
        for node in lab.nodes.values():
            write_door(node)
        with open(os.devnull, "r+") as nowhere:
            for descriptor in 0, 1, 2:
                os.dup2(nowhere.fileno(), descriptor)
        with ready:
            ready.write(networks.LADDER + WELCOME.format(doors=os.path.relpath(DOORS),
                                                         directory=lab.directory))
        while True:
            signal.pause()


def is_free(lock: TextIO) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def up(lock: TextIO) -> int:
    if not is_free(lock):
        print(f"The lab is running already: see {os.path.relpath(DOORS)}, or `make lab-down`.")
        return 0
    reading, writing = os.pipe()
    if os.fork():
        os.close(writing)
        with open(reading) as news:
            welcome = news.read()
        print(welcome, end="")
        return 0 if welcome else 1
    os.setsid()
    lock.truncate(0)
    print(os.getpid(), file=lock, flush=True)
    try:
        keep(open(writing, "w"))
    except (LabError, OSError) as error:
        print(f"lab: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        pass
    shutil.rmtree(DOORS, ignore_errors=True)
    return 0


def down(lock: TextIO) -> int:
    if not is_free(lock):
        os.kill(int(LOCK.read_text()), signal.SIGTERM)
        fcntl.flock(lock, fcntl.LOCK_EX)
    return 0


if __name__ == "__main__":
    BUILD.mkdir(exist_ok=True)
    with open(LOCK, "a") as held:
        sys.exit({"up": up, "down": down}[sys.argv[1]](held))
