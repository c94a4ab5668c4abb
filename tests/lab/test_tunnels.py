"""Tunnels that the head end computes and RSVP signals, carrying real traffic.

    h1 --- r1 --- r2 --- r3 --- r4 --- h2
"""

import pytest

from vm import label_stack, networks, tcp_transfer, udp_transfer, wait_for
from vm.traffic import UDP_MARK

FULL_UDP = {"address": 1500 - 20 - 8, "address6": 1500 - 40 - 8}
from_each_source = pytest.mark.parametrize("source", ["h1", "r1"])
in_each_family = pytest.mark.parametrize("family", FULL_UDP, ids=["ipv4", "ipv6"])


@pytest.fixture(scope="module")
def network(module_lab):
    routers, h1, h2 = networks.line(module_lab, 4, tap=True)
    networks.join(h1, h2, kbps=100_000)
    module_lab.start()
    return routers, h1, h2


def test_the_core_has_no_ip_route_to_either_end(network):
    (r1, r2, r3, r4), h1, h2 = network
    for router in r2, r3:
        for end in r1, r4, h1, h2:
            for address in end.address, end.address6:
                lookup = router.run("ip", "route", "get", address, check=False)
                assert "unreachable" in lookup.stderr


@from_each_source
@in_each_family
def test_bulk_tcp_crosses_intact(module_lab, network, source, family):
    h2 = network[2]
    assert tcp_transfer(module_lab.nodes[source], h2, getattr(h2, family), size=16 << 20).intact


@from_each_source
@in_each_family
def test_bulk_udp_in_full_packets_crosses_intact(module_lab, network, source, family):
    h2 = network[2]
    stream = udp_transfer(module_lab.nodes[source], h2, getattr(h2, family), count=2000,
                          size=FULL_UDP[family])
    assert stream.intact, stream


@in_each_family
def test_tcp_crosses_from_the_head_end_to_the_tail_itself(network, family):
    r1, *_, r4 = network[0]
    assert tcp_transfer(r1, r4, getattr(r4, family)).intact


@in_each_family
def test_the_wire_carries_the_labels_that_were_signalled(network, family):
    routers, h1, h2 = network
    r1, r2, r3, _ = routers
    captures = [near.to(far).link.capture() for near, far in zip(routers, routers[1:])]
    assert udp_transfer(h1, h2, getattr(h2, family), count=1).intact
    stacks = [[each.label for each in label_stack(capture.wait(lambda frame: UDP_MARK in frame))]
              for capture in captures]

    tunnel = r1.tunnel_state("to-r4")
    assert tunnel["path"] == [router.address for router in routers]
    at_r2, at_r3 = r2.lsp_state(tunnel)["in-label"], r3.lsp_state(tunnel)["in-label"]
    assert min(at_r2, at_r3) >= 100_000
    assert stacks == [[at_r2], [at_r3], []]


def test_the_tunnel_is_counted_at_the_head_and_in_transit(network):
    (r1, r2, r3, _), h1, h2 = network

    def packets():
        tunnel = r1.tunnel_state("to-r4")
        return [int(each["packets"])
                for each in (tunnel, r2.lsp_state(tunnel), r3.lsp_state(tunnel))]

    before = packets()
    assert udp_transfer(h1, h2, h2.address, count=41).intact
    assert udp_transfer(r1, h2, h2.address6, count=2).intact
    assert packets() == [count + 43 for count in before]


def test_bandwidth_is_reserved_on_each_link_of_the_path(network):
    routers = network[0]
    for near, far in zip(routers, routers[1:]):
        assert near.interface_state(near.to(far))["reserved-bandwidth"] == "100000"


def test_a_tunnel_too_large_for_the_best_path_takes_the_next(lab):
    (r1, r2, r3, r4, r5), h1, h2 = networks.ladder(lab)
    r2.to(r3).link.kbps = 50_000
    networks.join(h1, h2, kbps=60_000)
    lab.start()
    assert r1.tunnel_path("to-r3") == [each.address for each in (r1, r4, r5, r3)]
    assert tcp_transfer(h1, h2, h2.address).intact


def test_a_transit_router_refuses_bandwidth_that_the_head_end_thought_free(lab):
    (r1, r2, r3), h1, h2 = networks.line(lab, 3)
    r2.to(r3).link.kbps = 100_000
    r2.tunnel("first", r3, kbps=70_000)
    r1.tunnel("fits", r3, [f"{h2.address}/32"], kbps=30_000)
    r1.tunnel("excess", r3, [f"{h2.address6}/128"], kbps=31_000)
    for router in r3, r2:
        router.start()
    r2.wait_up()
    r1.start()
    r1.wait_up("fits")

    wait_for(lambda: r2.address in r1.tunnel_state("excess").get("reason", "")
             or r2.to(r1).address in r1.tunnel_state("excess").get("reason", ""), "r2's refusal")
    excess = r1.tunnel_state("excess")
    assert not excess["up"] and "bandwidth" in excess["reason"]
    assert r1.ctl("wait", "excess", "--timeout", 0, check=False).returncode == 1
    assert r2.interface_state(r2.to(r3))["reserved-bandwidth"] == "100000"
    assert udp_transfer(h1, h2, h2.address).intact
    assert r1.run("ip", "route", "get", h2.address6, check=False).returncode != 0


def kernel_state(router):
    commands = ("-4 route show table all", "-6 route show table all", "nexthop show",
                "neighbour show nud permanent", "rule show", "link show")
    return {command: router.ip_json(command) for command in commands}


def test_shutdown_tears_down_the_lsp_and_leaves_the_host_as_it_was(lab):
    (r1, r2, r3), h1, h2 = networks.line(lab, 3)
    r1.tunnel("to-r3", r3, h2.prefixes)
    wait_for(lambda: all(each.operational() for each in r1.interfaces), "r1's links")
    before = kernel_state(r1)
    lab.start()
    assert udp_transfer(h1, h2, h2.address).intact
    assert kernel_state(r1) != before

    assert r1.shutdown() == 0
    assert kernel_state(r1) == before
    assert not r1.bpf_dir.exists() and not r1.socket_file.exists()
    # Far sooner than the state would time out, so a PathTear did it.
    wait_for(lambda: not any(each.own_state("summary")["lsps"] for each in (r2, r3)), "the tear")
    assert r2.forwarding() == []
    assert r2.interface_state(r2.to(r3))["reserved-bandwidth"] == "0"
