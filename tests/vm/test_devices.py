"""One tunnel each way, over the kinds of device that real routers have.

    h1 --- r1 --virtio-net-- r2 --802.1Q-- r3 --bond-- r4 --- h2
"""

import subprocess
from pathlib import Path

import pytest

from vm import UdpStream, networks, tcp_transfer, udp_transfer


def veth(near, far, name):
    near.ip(f"link add {name} mtu 1600 type veth peer {name} mtu 1600 netns {far.path}")
    for node in near, far:
        node.run("ethtool", "-K", name, "tx", "off")


@pytest.fixture(scope="module")
def network(lab):
    r1, r2, r3, r4 = routers = lab.routers(4)
    cards = [each.parent.name for each in Path("/sys/class/net").glob("*/device")]
    for card, router in zip(cards, (r1, r2), strict=True):
        subprocess.run(["ip", "link", "set", card, "netns", router.path], check=True)
    lab.link(r1, r2, names=cards, existing=True)

    veth(r2, r3, "trunk")
    for router in r2, r3:
        router.ip("link set trunk up", "link add link trunk name vlan type vlan id 7")
    lab.link(r2, r3, names=("vlan", "vlan"), existing=True)

    for member in "one", "two":
        veth(r3, r4, member)
    for router in r3, r4:
        router.ip("link add bond type bond mode balance-xor miimon 100",
                  "link set one master bond", "link set two master bond")
    lab.link(r3, r4, names=("bond", "bond"), existing=True)

    h1, h2 = lab.host(r1), lab.host(r4)
    networks.join(h1, h2)
    lab.start()
    return routers, cards, h1, h2


def test_traffic_and_probes_cross_them_all(network):
    (r1, r2, r3, r4), cards, h1, h2 = network
    assert tcp_transfer(h1, h2, h2.address, size=1 << 20).intact
    assert udp_transfer(h2, h1, h1.address6, size=1452, count=20, rate_pps=100).intact
    r1.ctl("traceroute", "to-r4")
    r4.ctl("traceroute", "to-r1")
    assert {each["name"]: each["mode"] for router in (r2, r3)
            for each in router.show("interfaces")["interfaces"]} == {
        cards[1]: "xdp", "vlan": "tc", "bond": "tc"}


def test_a_bond_carries_on_with_either_member(network):
    (r1, _, r3, _), _, h1, h2 = network
    for gone, back in ("one", "two"), ("two", "one"):
        r3.ip(f"link set {back} up", f"link set {gone} down")
        with UdpStream(h1, h2, h2.address, rate_pps=100) as stream:
            stream.wait_flowing()
