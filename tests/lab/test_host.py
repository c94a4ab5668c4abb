"""How the agent lives with the kernel: routes, MTUs, neighbours, filters and lost events.

    h1 --- r1 --- r2 --- r3 --- h2          every link has an MTU of 1,500

A tunnel is signalled each way between r1 and r3.
"""

import signal
import socket

import pytest

from vm import networks, tcp_transfer, udp_transfer, wait_for
from vm.traffic import UdpStream

RSVP = 46


def build(lab):
    routers = r1, r2, r3 = lab.routers(3)
    lab.link(r1, r2, mtu=1500)
    lab.link(r2, r3, mtu=1500)
    h1, h2 = lab.host(r1), lab.host(r3)
    networks.join(h1, h2)
    return routers, h1, h2


@pytest.fixture(scope="module")
def network(module_lab):
    built = build(module_lab)
    module_lab.start()
    return built


def neighbor_state(router, interface):
    entries = router.ip_json(f"neigh show {interface.peer.address} dev {interface.name}")
    return entries[0]["state"][0] if entries else None


@pytest.mark.parametrize("address", ["address", "address6"])
@pytest.mark.parametrize("sender", ["host", "head-end"])
def test_full_size_tcp_crosses_a_core_with_no_room_for_labels(network, sender, address):
    (r1, _, _), h1, h2 = network
    assert tcp_transfer(h1 if sender == "host" else r1, h2, getattr(h2, address),
                        size=1 << 20).intact


def test_local_traffic_comes_from_the_router_id(lab):
    (r1, _, _), _, h2 = build(lab)
    r1.ip(f"address del {r1.address}/32 dev lo", "address add 198.51.100.1/32 dev lo",
          f"address add {r1.address}/32 dev lo")
    lab.start()
    sender = r1.open_socket(socket.AF_INET, socket.SOCK_DGRAM)
    sender.connect((h2.address, 9))
    assert sender.getsockname()[0] == r1.address


def test_ipv4_crosses_routers_with_strict_rp_filter_and_no_ipv6(lab):
    routers, h1, h2 = build(lab)
    for router in routers:
        router.sysctl("ipv4/conf/all/rp_filter", 1)
        router.sysctl("ipv6/conf/all/disable_ipv6", 1)
    lab.start()
    assert tcp_transfer(h1, h2, h2.address, size=1 << 20).intact


@pytest.mark.parametrize("family", [0, 1], ids=["ipv4", "ipv6"])
def test_the_hosts_own_route_yields_to_a_tunnel_and_outlives_it(lab, family):
    (r1, r2, _), _, h2 = build(lab)
    address = (h2.address, h2.address6)[family]
    gateway = (r2.to(r1).address, r2.to(r1).address6)[family]
    r1.ip(f"route add {h2.prefixes[family]} via {gateway}")
    lab.start()
    assert r1.ip_json(f"route get {address}")[0]["dev"] == "mplste0"
    r1.tunnels.clear()
    r1.write_config()
    r1.agent.send_signal(signal.SIGHUP)
    wait_for(lambda: r1.ip_json(f"route get {address}")[0]["gateway"] == gateway, "the old route")


def test_the_kernel_neither_forwards_nor_rejects_rsvp(lab):
    (r1, r2, r3), _, _ = build(lab)
    r2.ip(f"route add {r3.address} via {r3.to(r2).address}",
          f"route add {r1.address} via {r1.to(r2).address}")
    towards_r3 = r2.to(r3).capture()
    lab.start()
    # An IP hop would pass r1's Path on with r1's own RSVP_HOP object (RFC 2205 appendix A.2).
    hop = b"\x00\x0c\x03\x01"
    messages = [frame for frame in towards_r3.frames() if frame[23] == RSVP]
    assert any(hop + socket.inet_aton(r2.to(r3).address) in frame for frame in messages)
    assert not any(hop + socket.inet_aton(r1.to(r2).address) in frame for frame in messages)
    for router in r1, r2, r3:
        names, values = (line.split() for line in router.run(
            "grep", "^Icmp:", "/proc/net/snmp").stdout.splitlines())
        assert values[names.index("OutDestUnreachs")] == "0"


@pytest.mark.parametrize("damage", ["link set mplste0 down", "link set mplste0-peer down",
                                    "link delete mplste0", "link set mplste0 mtu 1000"])
def test_the_steering_pair_is_restored(lab, damage):
    (r1, _, _), h1, h2 = build(lab)
    lab.start()
    r1.ip(damage)
    wait_for(lambda: "has been restored" in r1.log(), "the pair")
    assert udp_transfer(h1, h2, h2.address).intact
    assert udp_transfer(r1, h2, h2.address6).intact


@pytest.mark.parametrize("damage", [
    "route del 172.16.2.0/24", "route del 2001:db8:2::/64",
    "nexthop flush protocol 146", "neigh flush dev mplste0 nud permanent",
])
def test_what_someone_deletes_is_put_back(network, damage):
    (r1, _, _), h1, h2 = network

    def ours():
        return [sorted(r1.run("ip", *command.split()).stdout.splitlines()) for command in (
            "-4 route show proto 146", "-6 route show proto 146", "nexthop show",
            "neigh show dev mplste0 nud permanent")]

    before = ours()
    r1.agent.send_signal(signal.SIGSTOP)
    try:
        r1.run("ip", *damage.split())
        assert ours() != before
    finally:
        r1.agent.send_signal(signal.SIGCONT)
    wait_for(lambda: ours() == before, "the repair")
    assert udp_transfer(h1, h2, h2.address).intact and udp_transfer(h1, h2, h2.address6).intact


def test_a_narrow_tunnel_leaves_the_others_their_mtu(lab):
    r1, r2, r3 = lab.routers(3)
    lab.link(r1, r2, mtu=1400, core=False)
    lab.link(r1, r3, mtu=3000, core=False)
    for tail in r2, r3:
        for prefix in tail.prefixes:
            r1.static_lsp(prefix, prefix, "impose-and-forward", via=tail, label=100)
    r1.start()
    # Less the label, and room for a bypass's.
    for tail, mtu in (r2, 1392), (r3, 2992):
        for address in tail.address, tail.address6:
            assert r1.ip_json(f"route get {address}")[0]["metrics"] == [{"mtu": mtu}]


@pytest.fixture
def restricted(lab):
    """r1 has h1 and h3, and labels only what h1 sends to h2, which is behind r2."""
    (r1, r2), h1, h2 = networks.line(lab, 2)
    h3 = lab.host(r1)
    for prefix in h2.prefixes:
        lsp = r1.static_lsp(prefix, prefix, "impose-and-forward", via=r2, label=100)
        lsp["config"]["in-segment"]["incoming-interface"] = "to-h1"
    r2.static_lsp("out", 100, "pop-and-lookup")
    lab.start()
    wait_for(lambda: all(entry["usable"] for entry in r1.forwarding()), "the next hop")
    return r1, h1, h2, h3


def our_rules(router):
    return [rule["iif"] for family in ("-4", "-6") for rule in router.ip_json(f"{family} rule")
            if rule.get("protocol") == "146"]


def wait_delivered(source, sink):
    for address in sink.address, sink.address6:
        wait_for(lambda: udp_transfer(source, sink, address, count=10).intact, "traffic")


def test_a_restricted_prefix_takes_only_what_arrives_on_its_interface(restricted):
    r1, h1, h2, h3 = restricted
    wait_delivered(h1, h2)
    for address in h2.address, h2.address6:
        assert udp_transfer(h3, h2, address, count=5).received == 0
        assert r1.run("ip", "route", "get", address, check=False).returncode != 0
    r1.run("ip", "-4", "rule", "del", "priority", 14600)
    r1.run("ip", "-6", "rule", "del", "priority", 14600)
    wait_delivered(h1, h2)


def test_a_restriction_follows_the_interfaces_name(restricted):
    r1, h1, h2, h3 = restricted
    r1.ip("link set to-h1 down", "link set to-h3 down", "link set to-h1 name spare",
          "link set to-h3 name to-h1", "link set spare name to-h3", "link set to-h1 up",
          "link set to-h3 up")
    wait_delivered(h3, h2)
    assert udp_transfer(h1, h2, h2.address, count=5).received == 0


def test_a_restart_adopts_rules_and_drops_those_no_longer_wanted(restricted):
    r1, h1, h2, h3 = restricted
    wait_delivered(h1, h2)
    with UdpStream(h1, h2, h2.address) as stream:
        stream.wait_flowing()
        r1.kill()
        r1.start()
        stream.wait_flowing()
    assert stream.intact and our_rules(r1) == ["to-h1"] * 2
    r1.kill()
    for lsp in r1.static_lsps:
        lsp["config"]["in-segment"]["incoming-interface"] = "to-h3"
    r1.start(r1.config())
    wait_for(lambda: our_rules(r1) == ["to-h3"] * 2, "the old rules to go")
    wait_delivered(h3, h2)


@pytest.mark.parametrize("family", ["address", "address6"])
def test_a_next_hop_with_no_interface_follows_the_routing_table(lab, family):
    """It is h2 itself, inside the LSP's own prefix. Either of two links to r2 may lead there."""
    (r1, r2), h1, h2 = networks.line(lab, 2)
    lab.link(r1, r2, core=False, names=("second", "second"),
             cidrs=(["10.9.9.1/24", "fd00:9::1/64"], ["10.9.9.2/24", "fd00:9::2/64"]))
    first, second = r1.to(r2), r1.interfaces[-1]
    address, prefix = getattr(h2, family), h2.prefixes[family == "address6"]
    r1.static_lsp("in", prefix, "impose-and-forward", label=100)["config"]["next-hop"] = address
    r2.static_lsp("out", 100, "pop-and-lookup")
    lab.start()

    def wait_leaving_by(interface):
        wanted = {"mac": interface.peer.mac, "alive": True}
        wait_for(lambda: wanted.items() <= r1.next_hop(address).items(),
                 f"a next hop on {interface.name}")
        before = int(r2.label_entry(100)["packets"])
        assert udp_transfer(h1, h2, address, count=10).intact
        assert int(r2.label_entry(100)["packets"]) == before + 10

    assert not r1.forwarding()[0]["usable"]
    r1.ip(f"route add default via {getattr(first.peer, family)}")
    wait_leaving_by(first)
    r1.ip(f"route add {prefix} via {getattr(second.peer, family)} metric 20")
    wait_leaving_by(second)
    second.set("down")
    wait_leaving_by(first)
    r1.ip(f"route del default via {getattr(first.peer, family)}")
    wait_for(lambda: not r1.forwarding()[0]["usable"], "the route to be missed")


def test_a_next_hop_in_use_is_resolved_again_unless_it_is_permanent(lab):
    (r1, r2, r3), _, _ = build(lab)
    fixed, learnt = r2.to(r1), r2.to(r3)
    r2.ip(f"neigh add {fixed.peer.address} dev {fixed.name} lladdr {fixed.peer.mac}")
    r2.sysctl(f"ipv4/neigh/{learnt.name}/delay_first_probe_time", 0)
    lab.start()
    for change in "del", f"change lladdr {learnt.peer.mac} nud stale":
        r2.ip(f"neigh {change} {learnt.peer.address} dev {learnt.name}")
        wait_for(lambda: neighbor_state(r2, learnt) == "REACHABLE", "the neighbour", timeout_s=5)
    assert neighbor_state(r2, fixed) == "PERMANENT"


def test_a_change_hidden_by_a_netlink_overrun_is_found(lab):
    router = lab.router()
    port = lab.host(router).interfaces[0].peer
    router.start()
    router.agent.send_signal(signal.SIGSTOP)
    try:
        # The agent has 64 MiB of buffer, and each of these takes over 2 KiB of it.
        router.ip(*(f"link set lo alias {number}" for number in range(35_000)))
        port.set("mtu 1400")
    finally:
        router.agent.send_signal(signal.SIGCONT)
    wait_for(lambda: router.interface_state(port)["mtu"] == 1400, "the new MTU")
    assert "notifications were lost" in router.log()
