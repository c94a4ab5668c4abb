"""`make demo`: a tunnel is computed and signalled, carries TCP, and survives a cut link."""

import sys
import textwrap

from . import networks
from .lab import Host, Lab
from .router import Router
from .system import LabError, wait_for
from .traffic import UdpStream, tcp_transfer

TUNNEL = "to-r3"


def step(title: str) -> None:
    print(f"\n== {title}", flush=True)


def show(router: Router, *words: str) -> None:
    print(f"\n  {router}# mplstectl {' '.join(words)}")
    print(textwrap.indent(router.ctl(*words).stdout.rstrip(), "  "))


def path_with_labels(routers: list[Router]) -> str:
    """Follows the tunnel's label from one router's forwarding table to the next."""
    by_id = {router.address: router for router in routers}
    state = routers[0].tunnel_state(TUNNEL)
    text, labels = routers[0].name, [state["out-label"]]
    for router in (by_id[router_id] for router_id in state["path"][1:]):
        text += f" --[{labels[0] if labels else 'popped'}]--> {router}"
        if labels:
            labels = router.label_entry(labels[0])["path"][0]["primary"].get("labels", [])
    return text


def show_no_ip_route(core: list[Router], host: Host) -> None:
    for router in core:
        lookup = router.run("ip", "route", "get", host.address, check=False)
        if lookup.returncode == 0:
            raise LabError(f"{router} has an IP route to {host}: {lookup.stdout}")
        print(f"  {router}# ip route get {host.address}: {lookup.stderr.strip()}")


def run_tcp(source: Host, sink: Host) -> None:
    for address in sink.address, sink.address6:
        transfer = tcp_transfer(source, sink, address, size=64 << 20)
        if not transfer.intact:
            raise LabError(f"the data sent to {address} arrived changed")
        print(f"  {transfer.size >> 20} MiB to {address} at "
              f"{transfer.size * 8 / transfer.seconds / 1e6:.0f} Mbit/s; SHA-256 matches")


def cut_under_traffic(routers: list[Router], source: Host, sink: Host) -> None:
    r1, r2, r3 = routers[:3]
    print("  r2's bypass is to carry the traffic until r1 has moved it by make-before-break.")
    with UdpStream(source, sink, sink.address, rate_pps=2000) as stream:
        stream.wait_flowing(1000)
        r2.to(r3).link.cut()
        wait_for(lambda: r1.tunnel_path(TUNNEL)[1:2] not in ([], [r2.address]), "a new path")
        stream.wait_flowing(1000)
    print(f"  Packets lost: {stream.lost} of {stream.sent}, sent {1000 / stream.rate_pps} ms apart")
    print(f"  New path: {path_with_labels(routers)}")


def demonstrate(lab: Lab) -> None:
    step("Five routers and two hosts, each in its own network namespace")
    print(networks.LADDER, end="")
    routers, h1, h2 = networks.ladder(lab)
    r1, r2, r3, r4, r5 = routers

    step("r1 and r3 each compute and signal a protected tunnel of 100 Mbit/s to the other")
    networks.join(h1, h2, kbps=100_000, protect="link")
    lab.start()
    for router in r1, r2:
        router.wait_protected(r1.tunnel_state(TUNNEL))
    print(f"  Path: {path_with_labels(routers)}")
    show(r1, "show", "tunnels")
    show(r2, "show", "forwarding")

    step("The core has no IP route to the hosts, so only labels can carry their traffic")
    show_no_ip_route([r2, r4, r5], h2)

    step("TCP from h1 to h2")
    run_tcp(h1, h2)

    step("Cutting the link from r2 to r3 under traffic")
    cut_under_traffic(routers, h1, h2)
    show(r1, "show", "tunnels")

    step("Shutting down")
    lab.finish()


def main() -> int:
    try:
        with Lab() as lab:
            try:
                demonstrate(lab)
            except (LabError, OSError):
                print(lab.logs(), end="", file=sys.stderr)
                raise
    except (LabError, OSError) as error:
        print(f"demo: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("demo: interrupted, and cleaned up", file=sys.stderr)
        return 1
    print("  Nothing is left behind.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
