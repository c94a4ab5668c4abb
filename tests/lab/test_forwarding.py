"""Static LSPs through the real agent and programs, watched on the wire.

    h1 --- r1 --- r2 --- r3 --- r4 --- h2

Each LSP runs from left to right, and r2 and r3 have no IP route to h2.
"""

import pytest

from vm import label_stack, networks, udp_transfer, wait_for
from vm.traffic import UDP_MARK

SWAP, POP, LOOKUP, IMPOSE, POP_IMPOSE = (
    "swap-and-forward", "pop-and-forward", "pop-and-lookup", "impose-and-forward",
    "pop-impose-and-forward")

# For each case: the label that r1 pushes; what r2, r3 and r4 do, as (incoming label, operation,
# outgoing label); and so the stack on each of the three links.
CASES = {
    "penultimate-hop-pop": (101, [[(101, SWAP, 102)], [(102, POP, None)], []],
                            [[101], [102], []]),
    "pop-at-the-tail": (201, [[(201, SWAP, 202)], [(202, SWAP, 203)], [(203, LOOKUP, None)]],
                        [[201], [202], [203]]),
    "pop-and-impose": (301, [[(301, POP_IMPOSE, 302)], [(302, SWAP, 3)], []],
                       [[301], [302], []]),
    "impose-on-a-label": (401, [[(401, IMPOSE, 402)], [(402, POP, None)], [(401, LOOKUP, None)]],
                          [[401], [402, 401], [401]]),
}


def destinations(case):
    """Two addresses of h2, one in each family, that are routed into this case's LSPs."""
    number = 100 + list(CASES).index(case)
    return f"172.16.2.{number}", f"2001:db8:2::{number}"


def wait_usable(routers):
    for router in routers:
        wait_for(lambda: all(entry["usable"] for entry in router.forwarding()), "next hops")


def build(lab, tap):
    routers, h1, h2 = networks.line(lab, 4, tap=tap)
    for case, (pushed, hops, _) in CASES.items():
        for address, length in zip(destinations(case), (32, 128)):
            h2.ip(f"address add {address}/{length} dev {h2.interfaces[0].name}")
            routers[0].static_lsp(f"{case}-{length}", f"{address}/{length}", IMPOSE,
                                  via=routers[1], label=pushed)
        for router, following, lsps in zip(routers[1:], [*routers[2:], None], hops):
            for incoming, operation, outgoing in lsps:
                router.static_lsp(case, incoming, operation, via=following, label=outgoing)
    lab.start()
    wait_usable(routers)
    return routers, h1, h2


@pytest.fixture(scope="module")
def network(module_lab):
    return build(module_lab, tap=True)


def watch(routers):
    return [near.to(far).link.capture() for near, far in zip(routers, routers[1:])]


def stream_frames(capture):
    return [frame for frame in capture.frames() if UDP_MARK in frame]


@pytest.mark.parametrize("family", [0, 1], ids=["ipv4", "ipv6"])
@pytest.mark.parametrize("case", CASES)
def test_each_operation_puts_its_labels_on_the_wire(network, case, family):
    routers, h1, h2 = network
    captures = watch(routers)
    assert udp_transfer(h1, h2, destinations(case)[family], count=10).intact
    for capture, expected in zip(captures, CASES[case][2]):
        stacks = [[each.label for each in label_stack(frame)] for frame in stream_frames(capture)]
        assert stacks == [expected] * 10


def test_each_router_takes_one_from_the_ttl(network):
    routers, h1, h2 = network
    captures = watch(routers)
    delivered = h2.interfaces[0].capture()
    assert udp_transfer(h1, h2, destinations("pop-at-the-tail")[0], count=1).intact
    # Linux sends with 64, and RFC 3032 section 2.4 carries the IP TTL through the labels.
    assert [label_stack(stream_frames(each)[0])[0].ttl for each in captures] == [63, 62, 61]
    assert stream_frames(delivered)[0][14 + 8] == 60


def test_an_lsp_counts_its_own_packets_and_bytes(network):
    (_, r2, _, _), h1, h2 = network

    def counters():
        states = [r2.static_lsp_state(name) for name in ("pop-at-the-tail", "pop-and-impose")]
        return [int(state[f"mplsted:{unit}"]) for state in states for unit in ("packets", "bytes")]

    before = counters()
    assert udp_transfer(h1, h2, destinations("pop-at-the-tail")[0], count=37, size=100).intact
    frame_bytes = 14 + 4 + 20 + 8 + 100
    assert [now - then for now, then in zip(counters(), before)] == [37, 37 * frame_bytes, 0, 0]


def test_forwarding_goes_on_with_every_agent_killed(lab):
    routers, h1, h2 = build(lab, tap=False)
    for router in routers:
        router.kill()
    for address in destinations("pop-at-the-tail"):
        assert udp_transfer(h1, h2, address).intact


def test_next_hop_follows_a_neighbor_whose_mac_changes(lab):
    (r1, r2, r3, _), h1, h2 = build(lab, tap=False)
    address = destinations("penultimate-hop-pop")[0]
    assert udp_transfer(h1, h2, address).intact

    moved, mac = r3.to(r2), "02:00:00:00:aa:bb"
    r3.sysctl(f"ipv4/conf/{moved.name}/arp_notify", 1)
    moved.set(f"address {mac}")
    wait_for(lambda: r2.next_hop(moved.address).get("mac") == mac, "r2 to learn the new address")
    arrived = moved.capture()
    assert udp_transfer(h1, h2, address).intact
    assert not stream_frames(arrived), "r3 passed them to its kernel"
