"""The kernel's own MPLS, on k1 and k2, in each role beside mplsted's; and on r1 as well as it.

    h1 --- k1 --- r1 --- k2 --- r2 --- h2
"""

import pytest

from vm import tcp_transfer, udp_transfer, wait_for


def switch_labels(node):
    node.run("modprobe", "--all", "mpls_router", "mpls_iptunnel")
    node.sysctl("mpls/platform_labels", 20000)
    node.sysctl("ipv4/ip_forward", 1)
    for interface in node.interfaces:
        node.sysctl(f"mpls/conf/{interface.name}/input", 1)


def kernel_route(node, label, to, neighbor):
    swap = f"as {to} " if to else ""
    node.run("ip", "-f", "mpls", "route", "replace", label,
             *f"{swap}via inet {node.to(neighbor).peer.address}".split())


def kernel_push(node, prefix, label, neighbor):
    node.ip(f"route replace {prefix} encap mpls {label} via {node.to(neighbor).peer.address}")


@pytest.fixture(scope="module")
def network(lab):
    k1, r1, k2, r2 = chain = lab.node("k1"), lab.router(), lab.node("k2"), lab.router()
    for number, (near, far) in enumerate(zip(chain, chain[1:])):
        lab.link(near, far, cidrs=([f"10.0.{number}.1/24"], [f"10.0.{number}.2/24"]))
    h1, h2 = lab.host(k1), lab.host(r2)
    for node in k1, r1, k2:
        switch_labels(node)
    kernel_push(k1, h2.prefixes[0], 100, r1)
    r1.static_lsp("east", 100, "swap-and-forward", via=k2, label=200)
    kernel_route(k2, 200, 300, r2)
    r2.static_lsp("east", 300, "pop-and-lookup")
    r2.static_lsp("west", h1.prefixes[0], "impose-and-forward", via=k2, label=400)
    kernel_route(k2, 400, 500, r1)
    r1.static_lsp("west", 500, "swap-and-forward", via=k1, label=600)
    kernel_route(k1, 600, None, h1)
    lab.start()
    wait_for(lambda: udp_transfer(h1, h2, h2.address, count=1).intact and
             udp_transfer(h2, h1, h1.address, count=1).intact, "the next hops")
    return chain, h1, h2


def test_it_is_head_transit_and_tail_to_mplsted(network):
    (_, r1, _, _), h1, h2 = network
    assert tcp_transfer(h1, h2, h2.address, size=1 << 20).intact
    assert all(int(r1.label_entry(label)["packets"]) > 10 for label in (100, 500))


def test_on_one_host_each_switches_its_own_labels(network):
    (k1, r1, k2, _), h1, h2 = network
    kernel_route(r1, 17000, 200, k2)
    kernel_push(k1, h2.prefixes[0], 17000, r1)
    before = r1.label_entry(100)["packets"]
    assert tcp_transfer(h1, h2, h2.address, size=1 << 20).intact
    assert r1.label_entry(100)["packets"] == before
