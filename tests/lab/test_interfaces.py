"""Forwarding recovers by itself from whatever happens to an interface or a neighbour.

    h1 --- r1 --- r2 --- h2

There is an LSP each way, static or signalled. The routers have no IP route to each other's hosts,
so whatever arrives has crossed an LSP.
"""

import signal

import pytest

from vm import networks, tcp_transfer, udp_transfer, wait_for
from vm.link import Link


@pytest.fixture(params=["static", "signalled"])
def kind(request):
    return request.param


def join(kind, h1, h2):
    if kind == "signalled":
        networks.join(h1, h2)
        return
    for near, far in (h1, h2), (h2, h1):
        head, tail = near.interfaces[0].peer.node, far.interfaces[0].peer.node
        for prefix in far.prefixes:
            head.static_lsp(prefix, prefix, "impose-and-forward", via=tail, label=100)
        tail.static_lsp("out", 100, "pop-and-lookup")


class Network:
    def __init__(self, lab, kind):
        (self.r1, self.r2), self.h1, self.h2 = networks.line(lab, 2)
        self.port = self.r1.to(self.r2)
        join(kind, self.h1, self.h2)

    def start(self, lab):
        lab.start()
        self.wait_forwarding()

    def wait_forwarding(self):
        for source, sink in (self.h1, self.h2), (self.h2, self.h1):
            for address in sink.address, sink.address6:
                wait_for(lambda: udp_transfer(source, sink, address, count=10).intact,
                         f"traffic to {address}", 20)

    def state(self):
        return self.r1.show("interfaces", self.port.name)["interfaces"][0]

    def wait_state(self, state):
        wait_for(lambda: self.state()["state"] == state, f"the interface to be {state}")

    def unplug(self):
        self.r1.ip(f"link delete {self.port.name}")

    def plug(self, mtu=1600):
        """A new link with the old names and addresses, and other indexes."""
        ends = self.port, self.port.peer
        for end in ends:
            end.node.interfaces.remove(end)
            end.index += 1000
        Link(*ends, mtu, self.port.link.metric, self.port.link.kbps, None)

    def wait_tunnel_mtu(self, mtu):
        for address in self.h2.address, self.h2.address6:
            wait_for(lambda: route_mtu(self.r1, address) == mtu, f"an MTU of {mtu} to {address}")


def route_mtu(router, address):
    routes = router.ip_json(f"route get {address}")
    return routes[0].get("metrics", [{}])[0].get("mtu")


@pytest.fixture
def network(lab, kind):
    return Network(lab, kind)


def test_an_interface_missing_at_the_start_is_used_once_it_appears(lab, network):
    network.unplug()
    lab.start(wait_up=False)
    assert network.state()["state"] == "missing"
    network.plug()
    network.wait_forwarding()
    assert network.r1.log().count("interface to-r2 does not exist") == 1


def test_an_interface_vanishes_and_returns(lab, network):
    network.start(lab)
    network.unplug()
    network.wait_state("missing")
    network.plug()
    network.wait_forwarding()


def test_an_interface_is_replaced_while_no_agent_runs(lab, network):
    network.start(lab)
    for router in network.r1, network.r2:
        router.kill()
    network.unplug()
    network.plug()
    network.start(lab)


def test_a_link_carries_mpls_only_while_it_has_the_configured_name(lab, network):
    r1 = network.r1
    r1.sysctl("ipv4/conf/to-r2/rp_filter", 1)
    network.start(lab)
    r1.ip("link set to-r2 down", "link set to-r2 name other0", "link set other0 up")
    network.wait_state("missing")
    wait_for(lambda: "xdp" not in r1.ip_json("link show other0")[0], "the program to go")
    assert r1.run("sysctl", "-n", "net.ipv4.conf.other0.rp_filter").stdout == "1\n"
    r1.ip("link set other0 down", "link set other0 name to-r2", "link set to-r2 up")
    network.wait_forwarding()


def test_an_interface_loses_its_address_and_gets_it_back(lab, network):
    network.start(lab)
    cidr = network.port.cidrs[0]
    network.r1.ip(f"address del {cidr} dev to-r2", "address add 10.99.0.1/24 dev to-r2")
    wait_for(lambda: network.state().get("address") == "10.99.0.1", "the new address")
    network.r1.ip("address del 10.99.0.1/24 dev to-r2", f"address add {cidr} dev to-r2")
    network.wait_forwarding()


@pytest.mark.parametrize("announced", [True, False], ids=["announced", "silent"])
def test_a_neighbor_moves_to_another_mac_address(lab, network, announced):
    if announced:
        network.r2.sysctl("ipv4/conf/to-r1/arp_notify", 1)
        network.r1.sysctl("ipv4/neigh/to-r2/locktime", 0)
    else:
        age_quickly(network.r1, "to-r2")
    network.start(lab)
    network.port.peer.set("address 02:00:00:00:99:99")
    network.wait_forwarding()
    assert network.r1.ip_json("-4 neigh show dev to-r2")[0]["lladdr"] == "02:00:00:00:99:99"


def age_quickly(router, name):
    for key, value in (("base_reachable_time_ms", 100), ("delay_first_probe_time", 0),
                       ("retrans_time_ms", 100), ("gc_stale_time", 0)):
        router.sysctl(f"ipv4/neigh/{name}/{key}", value)


def test_an_idle_next_hop_is_confirmed_as_it_ages_and_found_after_a_flush(lab, network):
    r1 = network.r1
    age_quickly(r1, "to-r2")
    network.start(lab)
    wire = network.port.capture()
    # Frames from r1 that are ARP (0x0806) requests (opcode 1), with no traffic to cause them.
    wait_for(lambda: sum(frame[6:12].hex(":") == network.port.mac and frame[12:14] == b"\x08\x06"
                         and frame[21] == 1 for frame in wire.frames()) >= 3, "three probes")
    r1.run("ip", "neigh", "del", network.port.peer.address, "dev", "to-r2")
    wait_for(lambda: [entry.get("lladdr") for entry in r1.ip_json("-4 neigh show dev to-r2")]
             == [network.port.peer.mac], "the neighbour")
    network.wait_forwarding()


def test_a_tunnel_follows_its_links_mtu(lab, kind, network):
    # The static LSP has a label, the signalled one-hop LSP none; and 4 bytes are kept for a bypass.
    overhead = 8 if kind == "static" else 4
    r1, h1, h2 = network.r1, network.h1, network.h2
    network.start(lab)
    network.wait_tunnel_mtu(1600 - overhead)
    network.port.set("mtu 1400")
    network.wait_tunnel_mtu(1400 - overhead)
    assert tcp_transfer(h1, h2, h2.address, size=1 << 18).intact
    network.port.set("mtu 1600")
    network.wait_tunnel_mtu(1600 - overhead)
    for family, prefix in zip(("-4", "-6"), h2.prefixes):
        assert len(r1.ip_json(f"{family} route show {prefix}")) == 1


def test_a_tunnel_follows_the_mpls_mtu(lab):
    network = Network(lab, "static")
    r1, h1, h2 = network.r1, network.h1, network.h2
    network.start(lab)
    document = r1.config()
    document["ietf-routing:routing"]["ietf-mpls:mpls"]["interface"][0]["config"]["mtu"] = 1350
    r1.write_config(document)
    r1.agent.send_signal(signal.SIGHUP)
    network.wait_tunnel_mtu(1350 - 8)
    assert tcp_transfer(h1, h2, h2.address6, size=1 << 18).intact


def test_jumbo_frames_cross_whole_in_tc_mode(lab, network):
    r1, h1, h2 = network.r1, network.h1, network.h2
    for node in h1, r1, network.r2, h2:
        for interface in node.interfaces:
            interface.set("mtu 9000")
    network.start(lab)
    state = network.state()
    assert (state["mode"], state["mtu"]) == ("tc", 9000)
    assert "MTU 9000" in state["mode-reason"]
    wire = h2.interfaces[0].capture()
    for source in h1, r1:
        for address, headers in (h2.address, 28), (h2.address6, 48):
            wire.clear()
            assert udp_transfer(source, h2, address, count=10, size=8992 - headers).intact
            assert sum(len(frame) == 14 + 8992 for frame in wire.frames()) == 10
    assert tcp_transfer(h1, h2, h2.address, size=1 << 20).intact


def test_a_link_that_returns_with_a_jumbo_mtu_changes_mode(lab, network):
    network.start(lab)
    assert network.state()["mode"] == "xdp"
    network.unplug()
    network.plug(mtu=9000)
    network.wait_forwarding()
    assert network.state()["mode"] == "tc"


def test_lsps_run_over_vlan_subinterfaces(lab, network):
    ends = network.port, network.port.peer
    for end in ends:
        end.node.ip(f"address flush dev {end.name}", f"link set {end.name} down",
                    f"link set {end.name} name trunk0", "link set trunk0 up")
        added = end.node.run("ip", "link", "add", "link", "trunk0", "name", end.name, "index",
                             end.index + 1000, "type", "vlan", "id", 7, check=False)
        if added.returncode:
            pytest.skip(f"this kernel has no VLANs: {added.stderr.strip()}")
        end.node.ip(*(f"address add {cidr} dev {end.name}" for cidr in end.cidrs),
                    f"link set {end.name} up")
    network.start(lab)
    assert network.state()["mode"] == "tc"
    assert tcp_transfer(network.h1, network.h2, network.h2.address, size=1 << 18).intact
