"""A node that runs mplsted: its configuration, its agent, and what mplstectl says of it."""

import contextlib
import json
import signal
import subprocess
from pathlib import Path
from typing import Any, Iterator, Optional, Sequence

from . import config
from .config import Json
from .link import Interface
from .node import Node
from .system import BUILD, LabError, thread_stopped, wait_for

PPOLL_NUMBERS = "271", "73"  # on x86-64 and arm64


def _find(entries: list[Json], keys: Json) -> Any:
    return next((entry for entry in entries if keys.items() <= entry.items()), None)


class Router(Node):
    """`address` is its router ID. It has no IP routes but those to its own links."""

    needs_gro = False
    group_device = "mplste0"

    def __init__(self, number: int, directory: Path, bpffs: Path, core: list[Interface],
                 router_id: str = "") -> None:
        """`core` is the lab's list of the ends of all links in the TE topology."""
        super().__init__(f"r{number}", directory)
        self.number = number
        self.address = router_id or f"192.0.2.{number}"
        self.address6 = f"2001:db8:ffff::{number}"
        self.prefixes = [f"{self.address}/32", f"{self.address6}/128"]
        self.config_file = self.directory / "mplsted.json"
        self.log_file = self.directory / "mplsted.log"
        self.run_dir = self.directory / "run"
        self.socket_file = self.run_dir / "mplsted.sock"
        self.bpf_dir = bpffs / self.name
        self.agent: Optional[subprocess.Popen[bytes]] = None
        self.tunnels: list[Json] = []
        self.trees: list[Json] = []
        self.static_lsps: list[Json] = []
        self.rsvp: Json = {}  # further members of ietf-rsvp:rsvp
        self.te: Json = {}  # further members of ietf-te:te
        self.igp: Optional[Json] = None  # mplsted:igp, in place of a configured topology
        self._core = core
        self._before_agent: Optional[set[str]] = None
        self.sysctl("ipv4/ip_forward", 1)
        self.sysctl("ipv6/conf/all/forwarding", 1)
        self.ip(*(f"address add {prefix} dev lo" for prefix in self.prefixes))

    # Configuration. What these three return may be edited until the agent starts.

    def tunnel(self, name: str, tail: Node, prefixes: Sequence[str] = (), *, kbps: int = 10_000,
               protect: Optional[str] = None) -> Json:
        """`protect` is None, "link" or "node"."""
        self.tunnels.append(config.tunnel(name, tail.address, prefixes, kbps, protect))
        return self.tunnels[-1]

    def tree(self, name: str, leaves: Sequence[Node], groups: Sequence[str]) -> Json:
        """A P2MP tunnel. The leaves send its groups out of the interfaces that have `groups`."""
        self.trees.append({"name": name, "groups": list(groups), "bandwidth": "10000",
                           "leaf": [{"address": leaf.address} for leaf in leaves]})
        return self.trees[-1]

    @property
    def is_head(self) -> bool:
        return bool(self.tunnels or self.trees)

    def static_lsp(self, name: str, match: int | str, operation: str, *,
                   via: Node | Interface | None = None, label: Optional[int] = None) -> Json:
        """`match` is an incoming label or a prefix, and `via` a neighbour or the way to it."""
        out = self.to(via) if isinstance(via, Node) else via
        self.static_lsps.append(config.static_lsp(name, match, operation, out, label))
        return self.static_lsps[-1]

    def config(self) -> Json:
        """A new document: MPLS on every interface, RSVP on core links, and the whole topology."""
        routing = {"router-id": self.address,
                   "ietf-mpls:mpls": config.mpls(self.interfaces, self.static_lsps)}
        te: Json = {"tunnels": {"tunnel": self.tunnels}} if self.tunnels else {}
        if self.trees:
            te["mplsted:p2mp-tunnels"] = {"p2mp-tunnel": self.trees}
        te |= self.te
        document: Json = {"ietf-routing:routing": routing, "ietf-te:te": te}
        if core := self.core_interfaces():
            routing["control-plane-protocols"] = config.rsvp(core, self.rsvp)
            te["ietf-te-device:interfaces"] = {"interface": list(map(config.te_interface, core))}
            document["ietf-network:networks"] = config.topology(self._core)
        if self.igp:
            te["globals"] = te.get("globals", {}) | {"mplsted:igp": self.igp}
            document.pop("ietf-network:networks", None)
        return document

    def core_interfaces(self) -> list[Interface]:
        return [each for each in self._core if each.node is self]

    def write_config(self, document: Optional[Json] = None) -> Path:
        self.config_file.write_text(json.dumps(self.config() if document is None else document,
                                               indent=1))
        return self.config_file

    # The agent.

    def agent_command(self, *options: object) -> list[object]:
        return [BUILD / "mplsted", "--run-dir", self.run_dir, "--bpf-dir", self.bpf_dir, *options]

    def launch(self, document: Optional[Json] = None) -> None:
        """Starts the agent on `document`, else on the file if there is one, else on config()."""
        if document is not None or not self.config_file.exists():
            self.write_config(document)
        if self._before_agent is None:
            self._before_agent = self.footprint()
        self.agent = self.spawn(*self.agent_command("--config", self.config_file),
                                log=self.log_file)

    def wait_ready(self) -> None:
        def ready() -> bool:
            if not self.running:
                raise LabError(f"{self}: the agent ended:\n{self.log()}")
            return self.socket_file.exists() and self.ctl("status", check=False).returncode == 0

        wait_for(ready, f"the agent of {self}")

    def start(self, document: Optional[Json] = None) -> None:
        self.launch(document)
        self.wait_ready()

    @property
    def running(self) -> bool:
        return self.agent is not None and self.agent.poll() is None

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int:
        """Signals the agent, which leaves forwarding in place, and returns its exit status."""
        assert self.agent
        self.agent.send_signal(how)
        return self._reap()

    def kill(self) -> None:
        self.stop(signal.SIGKILL)

    def shutdown(self) -> int:
        """Runs `mplstectl shutdown`, and returns the agent's exit status."""
        self.ctl("shutdown")
        return self._reap()

    def _reap(self) -> int:
        assert self.agent
        status = self.agent.wait(30)
        self.agent = None
        return status

    @contextlib.contextmanager
    def loop_blocked(self) -> Iterator[None]:
        """Stops the agent's event loop, as endless work would. Its other threads run on."""
        assert self.agent
        with thread_stopped(self.agent.pid):
            yield

    def thread_id(self, name: str) -> int:
        assert self.agent
        return next(int(task.name) for task in Path(f"/proc/{self.agent.pid}/task").iterdir()
                    if (task / "comm").read_text() == f"{name}\n")

    @contextlib.contextmanager
    def thread_asleep(self, name: str) -> Iterator[None]:
        """Keeps a thread that waits in ppoll() from waking, as a stalled CPU would."""
        thread_id = self.thread_id(name)
        while True:
            with thread_stopped(thread_id):
                if Path(f"/proc/{thread_id}/syscall").read_text().split()[0] in PPOLL_NUMBERS:
                    yield
                    return

    def log(self) -> str:
        return self.log_file.read_text(errors="replace") if self.log_file.exists() else ""

    # mplstectl.

    def ctl(self, *words: object, check: bool = True) -> subprocess.CompletedProcess[str]:
        return self.run(BUILD / "mplstectl", "--run-dir", self.run_dir, *words, check=check)

    def apply(self, document: Optional[Json] = None) -> None:
        """Gives the running agent `document`, else config()."""
        self.ctl("apply", self.write_config(document))

    def state(self, *path: str) -> Any:
        return json.loads(self.ctl("state", *path).stdout)

    def show(self, what: str, *name: str) -> Any:
        return json.loads(self.ctl("show", what, *name, "--json").stdout)

    def wait_up(self, *tunnel: str) -> None:
        """Waits for that tunnel, or for all."""
        self.ctl("wait", *tunnel, "--timeout", 20)

    # State, as yang/mplsted.yang describes it. JSON has 64-bit numbers as strings.

    def own_state(self, container: str) -> Any:
        """A child of mplsted:state, such as "summary" or "next-hops"."""
        return self.state()["mplsted:state"].get(container, {})

    def forwarding(self) -> Any:
        return self.own_state("forwarding").get("entry", [])

    def label_entry(self, label: int) -> Any:
        return _find(self.forwarding(), {"kind": "label", "id": label})

    def next_hop(self, address: str) -> Any:
        return _find(self.own_state("next-hops")["next-hop"], {"address": address})

    def interface_state(self, interface: Interface) -> Any:
        return _find(self.own_state("interfaces")["interface"], {"name": interface.name})

    def static_lsp_state(self, name: str) -> Any:
        mpls = self.state()["ietf-routing:routing"]["ietf-mpls:mpls"]
        return _find(mpls["ietf-mpls-static:static-lsps"]["static-lsp"], {"name": name})["state"]

    def tunnel_state(self, name: str) -> Any:
        tunnels = self.state()["ietf-te:te"]["tunnels"]["tunnel"]
        return _find(tunnels, {"name": name})["mplsted:state"]

    def tunnel_path(self, name: str) -> list[str]:
        """Router IDs; none while it is down."""
        return list(self.tunnel_state(name).get("path", []))

    def lsp_state(self, tunnel: Json) -> Any:
        """What this router has, or None, of the LSP that a head end's tunnel_state() names."""
        lsps = self.state().get("ietf-te:te", {}).get("lsps-state", {}).get("lsp", [])
        lsp = _find(lsps, {key: tunnel[key] for key in ("source", "tunnel-id", "lsp-id")})
        return lsp and lsp["mplsted:state"]

    def wait_protected(self, tunnel: Json) -> None:
        wait_for(lambda: self.lsp_state(tunnel)["protection"] in ("link", "node"),
                 f"a bypass at {self}")

    def wait_bfd(self, neighbor: Node) -> None:
        """Waits until both ends have the session up, at the link's interval."""
        out = self.to(neighbor)
        wanted = {"interface": out.name, "state": "up", "remote-state": "up",
                  "detection-time": str(3000 * out.link.bfd_ms)}

        def sessions() -> Any:
            return self.state("mplsted:state/bfd")["mplsted:bfd"].get("session", [])

        wait_for(lambda: bool(_find(sessions(), wanted)), f"BFD from {self} to {neighbor}")

    # Leaving nothing behind.

    def footprint(self) -> set[str]:
        """The things here that an agent may have made. Its routes go with its next hops."""
        links = self.ip_json("link show")
        return {
            *(f"device {link['ifindex']}" for link in links if link["ifindex"] not in
              {each.index for each in self.interfaces}),
            *(f"XDP program on {link['ifname']}" for link in links if "xdp" in link),
            *(f"next hop {hop['id']}" for hop in self.ip_json("nexthop show")
              if hop.get("protocol") != "zebra"),
            *(f"pin {path}" for path in self.bpf_dir.rglob("*")),
        }

    def finish(self) -> list[str]:
        """Removes mplsted as an operator would, and returns all that went wrong or stayed."""
        if self._before_agent is None:
            return []
        faults = []
        if self.running:
            if status := self.shutdown():
                faults.append(f"the agent's shutdown ended with status {status}")
        else:
            if self.agent and self.agent.returncode < 0:
                faults.append(f"the agent died of signal {-self.agent.returncode}")
            self.run(*self.agent_command("--cleanup"))
        faults += [f"left behind: {each}" for each in self.footprint() - self._before_agent]
        return [f"{self}: {fault}" for fault in faults]
