"""A network namespace, and the means to run commands and open sockets in it.

It has no name and lives only while this process holds it open, and its processes die with this
one. So any number of labs can run at once, and even SIGKILL leaves no namespace behind.
"""

import contextlib
import json
import os
import socket
import subprocess
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterator, Optional

from .system import CLONE_NEWNET, LabError, call

if TYPE_CHECKING:
    from .link import Interface

# A new namespace inherits some of these from the host, so each is set whatever its default.
SYSCTLS = {
    "ipv4/conf/{}/rp_filter": 0,
    "ipv6/conf/{}/disable_ipv6": 0,
    "ipv6/conf/{}/accept_dad": 0,
    "ipv6/conf/{}/accept_ra": 0,
    "ipv6/conf/{}/keep_addr_on_down": 1,
}


def _mortal(words: tuple[object, ...]) -> list[str]:
    """A command that dies with this process, even if that is killed before setpriv has run."""
    return ["setpriv", "--pdeathsig=KILL", "sh", "-c", f'[ $PPID = {os.getpid()} ] && exec "$@"',
            "sh", *map(str, words)]


def _open_namespace() -> int:
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


@contextlib.contextmanager
def _namespace_restored() -> Iterator[None]:
    home = _open_namespace()
    try:
        yield
    finally:
        call("setns", home, CLONE_NEWNET)
        os.close(home)


class Node:
    """Has nothing but loopback until it is linked; `address` and `address6` are its own."""

    # A veth silently drops what XDP redirects to it unless it has an XDP program or GRO.
    needs_gro = True
    isolated = True  # or else it is the machine itself, which only the QEMU guest may be
    group_device = ""  # on which it hears multicast, if not on its first link

    def __init__(self, name: str, directory: Path) -> None:
        self.name = name
        self.directory = directory / name
        self.directory.mkdir()
        self.address = ""
        self.address6 = ""
        self.interfaces: list["Interface"] = []
        self._processes: list[subprocess.Popen[bytes]] = []
        self._sockets: list[socket.socket] = []
        with _namespace_restored():
            if self.isolated:
                call("unshare", CLONE_NEWNET)
            self._namespace = _open_namespace()
        self.path = f"/proc/{os.getpid()}/fd/{self._namespace}"  # for nsenter --net= and ip
        for key, value in SYSCTLS.items():
            self.sysctl(key.format("all"), value)
            self.sysctl(key.format("default"), value)
        self.ip("link set lo up")

    def __repr__(self) -> str:
        return self.name

    def to(self, neighbor: "Node") -> "Interface":
        """Our end of the first link to that node."""
        for interface in self.interfaces:
            if interface.peer.node is neighbor:
                return interface
        raise LabError(f"{self} has no link to {neighbor}")

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """Moves the calling thread into the namespace."""
        with _namespace_restored():
            call("setns", self._namespace, CLONE_NEWNET)
            yield

    def sysctl(self, key: str, value: object) -> None:
        """`key` is a path under /proc/sys/net."""
        with self.entered():
            Path("/proc/sys/net", key).write_text(f"{value}\n")

    def open_socket(self, family: int, kind: int, protocol: int = 0) -> socket.socket:
        """It is closed with the lab, at the latest."""
        with self.entered():
            self._sockets.append(socket.socket(family, kind, protocol))
        return self._sockets[-1]

    def run(self, *words: object, check: bool = True, stdin: str = "",
            timeout_s: float = 60) -> subprocess.CompletedProcess[str]:
        # As nsenter --net would, but sooner. `ip netns exec` would remount /sys.
        with self.entered():
            result = subprocess.run(_mortal(words), input=stdin, capture_output=True,
                                    text=True, errors="replace", timeout=timeout_s)
        if check and result.returncode != 0:
            raise LabError(f"{self}: `{' '.join(map(str, words))}` ended with status "
                           f"{result.returncode}:\n{stdin}{result.stdout}{result.stderr}")
        return result

    def spawn(self, *words: object, log: Optional[Path] = None) -> subprocess.Popen[bytes]:
        """Starts a process that ends with the lab, at the latest. Call from the main thread."""
        with open(log or self.directory / "output.log", "ab") as output, self.entered():
            self._processes.append(subprocess.Popen(
                _mortal(words), stdin=subprocess.DEVNULL,
                stdout=output, stderr=output, start_new_session=True))
        return self._processes[-1]

    def ip(self, *commands: str) -> None:
        """Runs them all in one ip process."""
        self.run("ip", "-batch", "-", stdin="".join(f"{command}\n" for command in commands),
                 timeout_s=60 + len(commands) / 100)

    def ip_json(self, command: str) -> Any:
        return json.loads(self.run("ip", "-json", *command.split()).stdout or "[]")

    def close(self) -> None:
        for process in self._processes:
            process.kill()
            process.wait()
        for opened in self._sockets:
            opened.close()
        os.close(self._namespace)
