"""Rings that mplsted forwards. Every LSP has a backup, over a spare link between the routers."""

import json

from vm import wait_for

from .ring import BURST, DESTINATION, HOPS, TTL, Ring

LABEL, BYPASS_LABEL = 1000, 999
SWAP, PUSH, POP = "swap-and-forward", "impose-and-forward", "pop-and-forward"
LARGE = 50_000  # on each of two routers, which share a core and its caches


class LspRing(Ring):
    def __init__(self, lab, labels=(LABEL,), spread=0, beside=None):
        super().__init__(lab, labels, spread, beside)
        self.spare = beside.spare if beside else lab.link(*self.routers, core=False)
        for out in self.ways_out:
            spare = self.spare_of(out)
            out.node.ip(f"neighbour replace {spare.peer.address} lladdr {spare.peer.mac} "
                        f"dev {spare.name}")

    def spare_of(self, out):
        return self.spare.a if out.node is self.routers[0] else self.spare.b

    def add(self, out, match, operation, *stacks, repaired=False):
        """It has a path by `out` for each of `stacks`. If `repaired`, that is its backup."""
        def path(index, way, stack, role):
            return {"path-index": index, "next-hop": way.peer.address, "role": role,
                    "outgoing-interface": way.name, **({"outgoing-labels": stack} if stack else {})}

        primary, backup = (self.spare_of(out), out) if repaired else (out, self.spare_of(out))
        out.node.static_lsp(f"lsp-{match}", match, operation)["config"]["paths"] = [
            *(path(index, primary, stack, "PRIMARY") for index, stack in enumerate(stacks, 1)),
            path(len(stacks) + 1, backup, stacks[0], "BACKUP")]

    def start(self):
        for router in self.routers:
            document = router.config()
            document["ietf-routing:routing"]["ietf-mpls:mpls"] |= {
                "mplsted:static-labels": {"last": LABEL + LARGE},
                "mplsted:signalled-labels": {"first": LABEL + LARGE + 1}}
            router.start(document)
            wait_for(lambda: json.loads(router.ctl("status", "--json").stdout)[
                "static-lsps-installed"] == len(router.static_lsps), "the ring's LSPs", 120)
        return self

    def assert_every_hop_counted(self):
        counted = sum(int(entry["packets"]) for router in self.routers
                      for entry in router.state("mplsted:state/forwarding")
                      ["mplsted:forwarding"]["entry"])
        assert counted == self.bursts * BURST * HOPS, "the LSPs did not count every hop"


def swap(lab):
    ring = LspRing(lab)
    for out in ring.ways_out:
        ring.add(out, LABEL, SWAP, [LABEL])
    return ring.start()


def two_swaps(lab):
    """Through the same two agents' maps."""
    first = LspRing(lab)
    second = LspRing(lab, [LABEL + 1], beside=first)
    for ring, label in (first, LABEL), (second, LABEL + 1):
        for out in ring.ways_out:
            ring.add(out, label, SWAP, [label])
    return first.start(), second


def many_swaps(lab, random):
    """Each router maps its labels onto the other's at random, and frames start anywhere."""
    ring = LspRing(lab, spread=LARGE)
    labels = range(LABEL, LABEL + LARGE)
    for out in ring.ways_out:
        for incoming, outgoing in zip(labels, random.sample(labels, LARGE)):
            ring.add(out, incoming, SWAP, [outgoing])
    return ring.start()


def ecmp_swap(lab):
    ring = LspRing(lab)
    for out in ring.ways_out:
        for label in LABEL, LABEL + 1:
            ring.add(out, label, SWAP, [LABEL], [LABEL + 1])
    return ring.start()


def pop(lab):
    """Its frames have a label for every hop."""
    ring = LspRing(lab, [LABEL] * TTL)
    for out in ring.ways_out:
        ring.add(out, LABEL, POP, [])
    return ring.start()


def push_and_pop(lab):
    ring = LspRing(lab)
    a, b = ring.ways_out
    ring.add(a, f"{DESTINATION}/32", PUSH, [LABEL])
    ring.add(b, LABEL, POP, [])
    return ring.start()


def bypass_and_pop(lab):
    ring = LspRing(lab, [BYPASS_LABEL, LABEL])
    a, b = ring.ways_out
    ring.add(a, LABEL, SWAP, [BYPASS_LABEL, LABEL], repaired=True)
    ring.add(b, BYPASS_LABEL, POP, [])
    ring.spare.cut()
    return ring.start()
