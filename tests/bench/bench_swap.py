"""A label swap, against a bare XDP redirect and the kernel's IPv4 forwarding."""

from vm import wait_for

from .measure import Target, interleaved_medians
from .ring import BURST, HOPS, Ring

LABELS = 1001, 1002


def swap_ring(lab):
    ring = Ring(lab, label=LABELS[1])
    for out, incoming, outgoing in zip(ring.ways_out, LABELS, reversed(LABELS)):
        out.node.static_lsp("ring", incoming, "swap-and-forward", via=out, label=outgoing)
        out.node.start()
        wait_for(lambda: out.node.label_entry(incoming)["usable"], "the ring's next hop")
    return ring


def run(lab):
    ring = swap_ring(lab)
    (redirect, swap, kernel), steadiness = interleaved_medians({
        "bare XDP redirect": Ring.bare_redirect(lab).ns_per_hop,
        "mplsted swap": ring.ns_per_hop,
        "kernel IPv4 forwarding": Ring.kernel_ipv4(lab).ns_per_hop,
    }, rounds=201, unit="ns a hop")

    counted = sum(int(router.label_entry(label)["packets"])
                  for router, label in zip(ring.routers, LABELS))
    assert counted == ring.bursts * BURST * HOPS, "the LSPs did not count every hop"
    return [Target("swap rate / bare redirect's", redirect / swap, at_least=0.75),
            Target("swap rate / kernel IPv4 forwarding's", kernel / swap, at_least=3.5),
            steadiness]
