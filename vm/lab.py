"""A lab owns its nodes, a directory and a bpffs, and has no route to the outside.

    router rN               192.0.2.N       2001:db8:ffff::N    on loopback
    link of rA and rB       10.A.B.N/24     fd00:A:B::N/64      at rN; the device is to-PEER
    host hN                 172.16.N.2/24   2001:db8:N::2/64    its router is .1 and ::1
"""

import contextlib
import itertools
import signal
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Optional, Sequence, TypeVar

from .link import Interface, Link
from .node import Node
from .router import Router
from .system import LabError, mount, unmount

CORE_MTU = 1600  # room for labels on a 1,500-byte packet
N = TypeVar("N", bound=Node)


class Host(Node):
    """Has a default route through its router; `prefixes` are its two subnets."""

    def __init__(self, number: int, directory: Path) -> None:
        super().__init__(f"h{number}", directory)
        self.address, self.address6 = f"172.16.{number}.2", f"2001:db8:{number}::2"
        self.gateway, self.gateway6 = f"172.16.{number}.1", f"2001:db8:{number}::1"
        self.prefixes = [f"172.16.{number}.0/24", f"2001:db8:{number}::/64"]


class Lab:
    """Use it in a `with`. All is removed at the end, on SIGINT, SIGTERM and SIGHUP too."""

    def __init__(self) -> None:
        self.nodes: dict[str, Node] = {}
        self._core: list[Interface] = []
        self._indexes = itertools.count(1000)

    def __enter__(self) -> "Lab":
        with contextlib.ExitStack() as stack:
            for number in signal.SIGTERM, signal.SIGHUP:
                previous = signal.signal(number, signal.default_int_handler)
                stack.callback(signal.signal, number, previous)
            self.directory = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lab-")))
            self.bpffs = self.directory / "bpf"
            mount("bpf", self.bpffs)
            stack.callback(unmount, self.bpffs)
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def _add(self, node: N) -> N:
        self.nodes[node.name] = node
        self._cleanup.callback(node.close)
        return node

    def _all(self, kind: type[N]) -> list[N]:
        return [node for node in self.nodes.values() if isinstance(node, kind)]

    def _end(self, node: Node, name: str, cidrs: Sequence[str] = ()) -> Interface:
        return Interface(node, name, next(self._indexes), tuple(cidrs))

    def node(self, name: str) -> Node:
        """A bare namespace, such as one in which a test plays another vendor's router."""
        return self._add(Node(name, self.directory))

    def router(self, router_id: str = "", kind: type[Router] = Router) -> Router:
        number = len(self._all(Router)) + 1
        return self._add(kind(number, self.directory, self.bpffs, self._core, router_id))

    def routers(self, count: int) -> list[Router]:
        return [self.router() for _ in range(count)]

    def host(self, router: Node) -> Host:
        host = self._add(Host(len(self._all(Host)) + 1, self.directory))
        self.link(router, host, mtu=1500, cidrs=([f"{host.gateway}/24", f"{host.gateway6}/64"],
                                                 [f"{host.address}/24", f"{host.address6}/64"]))
        host.ip(f"route add default via {host.gateway}", f"route add default via {host.gateway6}")
        return host

    def link(self, a: Node, b: Node, *, metric: int = 10, kbps: int = 1_000_000,
             mtu: int = CORE_MTU, tap: bool = False, physical: bool = False,
             core: Optional[bool] = None, existing: bool = False,
             names: Optional[tuple[str, str]] = None,
             cidrs: Optional[tuple[Sequence[str], Sequence[str]]] = None) -> Link:
        """Joins two nodes; `names` and `cidrs` give the devices and addresses of a and of b.

        A `core` link runs RSVP and is in the topology, where a node's `address` is its router ID.
        Links between two routers are core links, and have addresses, by default.
        A `physical` link is tapped, and the kernel holds back its carrier news, as a card's.
        An `existing` one is between devices that the caller has made.
        """
        if isinstance(a, Router) and isinstance(b, Router):
            low, high = sorted((a.number, b.number))
            near, far = ([f"10.{low}.{high}.{end.number}/24", f"fd00:{low}:{high}::{end.number}/64"]
                         for end in (a, b))
            cidrs = cidrs or (near, far)
            core = core is not False
        names, cidrs = names or (f"to-{b}", f"to-{a}"), cidrs or ((), ())
        ends = self._end(a, names[0], cidrs[0]), self._end(b, names[1], cidrs[1])
        ports = None
        if tap or physical:
            middle = self.node(f"tap{ends[0].index}")
            middle.sysctl("ipv6/conf/default/disable_ipv6", 1)
            ports = self._end(middle, "port-a"), self._end(middle, "port-b")
            if physical:
                ports[0].index, ports[1].index = ends[0].index, ends[1].index
        if core:
            self._core.extend(ends)
        return Link(*ends, mtu, metric, kbps, ports, existing)

    def start(self, wait_up: bool = True) -> None:
        """Starts every agent that is not running, and waits for all tunnels.

        Head ends start last, so that few Path messages go to a router that is not listening.
        """
        stopped = [router for router in self._all(Router) if not router.running]
        for heads in False, True:
            group = [router for router in stopped if router.is_head == heads]
            for router in group:
                router.launch()
            for router in group:
                router.wait_ready()
        for router in stopped:
            if wait_up and router.is_head:
                router.wait_up()

    def logs(self) -> str:
        return "".join(f"--- {router}\n{router.log()}" for router in self._all(Router))

    def finish(self) -> None:
        """Shuts every agent down. Raises if one had crashed or leaves anything behind."""
        with ThreadPoolExecutor(8) as pool:
            results = [pool.submit(router.finish) for router in self._all(Router)]
        faults = [fault for result in results for fault in result.result()]
        if faults:
            raise LabError("\n".join(faults))
