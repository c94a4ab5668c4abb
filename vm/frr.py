"""FRR's daemons in a node's namespace, as an independent peer."""

import json
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from .node import Node
from .system import LabError, wait_for

PROGRAMS = Path("/usr/lib/frr")


class Frr:
    """Use it in a `with`, which starts zebra. The daemons run as `frr`, and open no TCP port."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self._daemons: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "Frr":
        # Not under the lab's directory, which only root may enter.
        self.directory = Path(tempfile.mkdtemp(prefix="lab-frr-"))
        shutil.chown(self.directory, "frr", "frr")
        try:
            self.start("zebra")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        for daemon in reversed(list(self._daemons)):
            self.stop(daemon)
        shutil.rmtree(self.directory)

    def start(self, daemon: str, *options: object) -> None:
        """Starts it with no configuration, and waits until it takes commands."""
        files = self.directory / daemon
        files.with_suffix(".conf").touch()
        if daemon == "bfdd":
            options = (*options, "--bfdctl", files.with_suffix(".sock"))
        self._daemons[daemon] = self.node.spawn(
            PROGRAMS / daemon, "-f", files.with_suffix(".conf"), "-i", files.with_suffix(".pid"),
            "-z", self.directory / "zserv.api", "--vty_socket", self.directory, "-P", 0,
            "--log", "stdout", *options, log=self.node.directory / f"{daemon}.log")
        wait_for(lambda: self._listens(daemon), f"{daemon} on {self.node}")

    def stop(self, daemon: str, how: signal.Signals = signal.SIGTERM) -> None:
        process = self._daemons.pop(daemon)
        process.send_signal(how)
        process.wait(30)

    def _listens(self, daemon: str) -> bool:
        try:
            return bool(self.command(daemon, "show version"))
        except OSError:
            return False

    def command(self, daemon: str, *lines: str) -> str:
        """Returns the last one's output. A reply ends with three NULs and a status."""
        with socket.socket(socket.AF_UNIX) as vty:
            vty.settimeout(30)
            vty.connect(str(self.directory / f"{daemon}.vty"))
            for line in "enable", *lines:
                vty.sendall(line.encode() + b"\0")
                reply = b""
                while reply[-4:-1] != bytes(3):
                    if not (part := vty.recv(1 << 16)):
                        raise ConnectionError(f"{daemon} closed its socket")
                    reply += part
                if reply[-1]:
                    raise LabError(f"{daemon} on {self.node} refused `{line}`: {reply[:-4]!r}")
        return reply[:-4].decode(errors="replace")

    def configure(self, daemon: str, *lines: str) -> None:
        self.command(daemon, "configure terminal", *lines, "end")

    def show(self, daemon: str, what: str) -> Any:
        return json.loads(self.command(daemon, f"show {what} json"))
