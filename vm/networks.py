"""Ready-made networks. Each is wired but not started, so that its configuration can be edited."""

from .lab import Host, Lab
from .router import Router


def line(lab: Lab, length: int, tap: bool = False) -> tuple[list[Router], Host, Host]:
    """h1 --- r1 --- r2 --- ... --- rN --- h2"""
    routers = lab.routers(length)
    for near, far in zip(routers, routers[1:]):
        lab.link(near, far, tap=tap)
    return routers, lab.host(routers[0]), lab.host(routers[-1])


LADDER = r"""
    h1 --- r1 --- 10 --- r2 --- 10 --- r3 --- h2
             \            |            /
              15         20          15         (TE metrics)
                \         |         /
                 +------ r4 - 15 - r5
"""


def ladder(lab: Lab, tap: bool = False,
           kind: type[Router] = Router) -> tuple[list[Router], Host, Host]:
    """LADDER. From r1 to r3 the best path is through r2 (20), then r4 and r5 (45).

    r2's way round its link to r3 is through r4 and r5, which r1 can beat by going to r4 itself.
    """
    routers = r1, r2, r3, r4, r5 = [lab.router(kind=kind) for _ in range(5)]
    for near, far, metric in ((r1, r2, 10), (r2, r3, 10), (r1, r4, 15), (r2, r4, 20),
                              (r4, r5, 15), (r5, r3, 15)):
        lab.link(near, far, metric=metric, tap=tap)
    return routers, lab.host(r1), lab.host(r3)


def join(h1: Host, h2: Host, kbps: int = 10_000, protect: str | None = None) -> None:
    """Configures a tunnel each way between the hosts' routers, each named to-TAIL."""
    for near, far in (h1, h2), (h2, h1):
        head, tail = near.interfaces[0].peer.node, far.interfaces[0].peer.node
        assert isinstance(head, Router) and isinstance(tail, Router)
        head.tunnel(f"to-{tail}", tail, far.prefixes + tail.prefixes, kbps=kbps, protect=protect)
