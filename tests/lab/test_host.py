"""How the agent lives with the kernel: routes, MTUs, neighbours, filters and lost events.

    h1 --- r1 --- r2 --- r3 --- h2          every link has an MTU of 1,500

A tunnel is signalled each way between r1 and r3.
"""

import signal
import socket

import pytest

from vm import networks, tcp_transfer, udp_transfer, wait_for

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
                                    "link delete mplste0"])
def test_the_steering_pair_is_restored(lab, damage):
    (r1, _, _), h1, h2 = build(lab)
    lab.start()
    r1.ip(damage)
    wait_for(lambda: "has been restored" in r1.log(), "the pair")
    assert udp_transfer(h1, h2, h2.address).intact
    assert udp_transfer(r1, h2, h2.address6).intact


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
