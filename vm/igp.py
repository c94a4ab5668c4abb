"""OSPF or IS-IS from FRR on the lab's routers, in place of a configured topology."""

import contextlib
from typing import Sequence

from .frr import Frr
from .link import Interface
from .router import Router

DAEMONS = {"ospf": "ospfd", "isis": "isisd"}


class Igp:
    """Use it in a `with`, which starts zebra on each router and points its agent at that."""

    def __init__(self, protocol: str, routers: Sequence[Router]) -> None:
        self.protocol, self.daemon = protocol, DAEMONS[protocol]
        self.frr = {router: Frr(router) for router in routers}
        self.segments: list[Interface] = []  # those that are not point-to-point

    def __enter__(self) -> "Igp":
        with contextlib.ExitStack() as stack:
            for router, frr in self.frr.items():
                stack.enter_context(frr)
                router.igp = {"protocol": self.protocol, "directory": str(frr.directory)}
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def _ospf(self, router: Router) -> list[str]:
        # OSPF's own router ID need not be the TE router address, so here it is not.
        lines = ["router ospf", f"ospf router-id 0.0.0.{router.number}", "capability opaque",
                 "mpls-te on", f"mpls-te router-address {router.address}",
                 "timers throttle spf 0 50 500", "timers throttle lsa all 100",
                 "timers lsa min-arrival 50", "interface lo", "ip ospf area 0"]
        for each in router.interfaces:
            lines += [f"interface {each.name}", f"ip ospf cost {each.link.metric}"]
            if each not in router.core_interfaces():
                lines += ["ip ospf passive"]
            elif each not in self.segments:
                lines += ["ip ospf network point-to-point"]
            lines += ["ip ospf hello-interval 1", "ip ospf dead-interval 4",
                      "ip ospf retransmit-interval 1", "ip ospf area 0"]
        return lines

    def _isis(self, router: Router) -> list[str]:
        lines = [f"hostname {router}", "router isis 1", "is-type level-2-only",
                 "lsp-gen-interval 1", "spf-interval 1",
                 f"net 49.0001.0000.0000.{router.number:04}.00", "mpls-te on",
                 f"mpls-te router-address {router.address}", "exit",
                 "interface lo", "ip router isis 1", "ipv6 router isis 1", "isis passive", "exit"]
        for each in router.interfaces:
            lines += [f"interface {each.name}", "ip router isis 1", "ipv6 router isis 1",
                      f"isis metric {each.link.metric}", "isis hello-interval 1"]
            if each not in router.core_interfaces():
                lines += ["isis passive"]
            elif each not in self.segments:
                lines += ["isis network point-to-point"]
            lines += ["exit"]
        return lines

    def start(self, *routers: Router) -> None:
        """Starts the protocol's daemon on these routers, or on all."""
        for router in routers or self.frr:
            self.frr[router].start(self.daemon)
            lines = self._ospf(router) if self.protocol == "ospf" else self._isis(router)
            self.frr[router].configure(self.daemon, *lines)
