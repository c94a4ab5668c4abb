"""Each fault is planted, named by mplstectl doctor, and where it can be mended by what that prints.

    h1 --- r1 --- r2 --- h2
"""

import json
import struct

import pytest

from test_authentication import secured
from vm import config, networks, wait_for


def findings(router):
    result = router.ctl("doctor", "--json", check=False)
    found = json.loads(result.stdout)["findings"]
    assert result.returncode == bool(found)
    return found


def wait_finding(router, kind, subject):
    return wait_for(lambda: next((each for each in findings(router)
                                  if (each["kind"], each["subject"]) == (kind, subject)), None),
                    f"{kind} {subject}")


def wait_healthy(*routers):
    for router in routers:
        wait_for(lambda: not findings(router), f"no findings on {router}")


def build(lab):
    (r1, r2), h1, h2 = networks.line(lab, 2)
    networks.join(h1, h2)
    return r1, r2, h1


@pytest.fixture(scope="module")
def healthy(module_lab):
    r1, r2, h1 = build(module_lab)
    module_lab.start()
    return r1, r2, h1


def test_a_healthy_lab_has_no_faults(lab):
    routers, h1, h2 = networks.ladder(lab)
    networks.join(h1, h2, protect="link")
    lab.start()
    wait_healthy(*routers)
    assert routers[0].ctl("doctor").stdout == "No faults found.\n"


@pytest.mark.parametrize("kind, subject, fault", [
    ("forwarding-off", "IPv4", "sysctl -w net.ipv4.ip_forward=0"),
    ("forwarding-off", "IPv6", "sysctl -w net.ipv6.conf.all.forwarding=0"),
    ("forwarding-off", "to-h1", "sysctl -w net.ipv4.conf.to-h1.forwarding=0"),
    ("rp-filter", "to-r2", "sysctl -w net.ipv4.conf.to-r2.rp_filter=1"),
    ("offloads", "to-r2", "ethtool -K to-r2 tx on"),
    ("offloads", "mplste0", "ethtool -K mplste0 tx on"),
    ("no-room-for-labels", "to-r2", "ip link set dev to-r2 mtu 1500"),
    ("interface-down", "to-h1", "ip link set dev to-h1 down"),
])
def test_a_setting_is_named_and_the_command_mends_it(healthy, kind, subject, fault):
    r1 = healthy[0]
    wait_healthy(r1)
    r1.run(*fault.split())
    remedy = wait_finding(r1, kind, subject)["remedy"]
    assert f"\n    {remedy}\n" in r1.ctl("doctor", check=False).stdout
    r1.run("sh", "-c", remedy)
    wait_healthy(r1)


def test_a_veth_peer_that_drops_redirects(lab):
    r1 = lab.router()
    r1.ip("link add name near type veth peer name far", "link set near up", "link set far up")
    document = r1.config()
    document["ietf-routing:routing"]["ietf-mpls:mpls"]["interface"] = [
        {"name": "near", "config": {"enabled": True}}]
    r1.start(document)
    wait_finding(r1, "veth-drops-redirects", "far")
    r1.run("sh", "-ec", "\n".join(each["remedy"] for each in findings(r1)))
    wait_healthy(r1)


def test_a_veth_peer_in_another_namespace_that_drops_redirects(healthy):
    r1, _, h1 = healthy
    if h1.run("genl", "ctrl", "get", "name", "netdev", check=False).returncode:
        pytest.skip("before Linux 6.3, a veth does not say")
    h1.run("ethtool", "-K", "to-r1", "gro", "off")
    h1.run("sh", "-c", wait_finding(r1, "veth-drops-redirects", "to-r1")["remedy"])
    wait_healthy(r1)


def test_a_foreign_xdp_program(lab):
    r1, _, _ = build(lab)
    r1.run("clang", "-target", "bpf", "-O2", "-xc", "-c", "-o", r1.directory / "pass.o", "-",
           stdin='__attribute__((section("xdp"))) int pass(void *frame) { return 2; }')
    r1.interfaces[0].set(f"xdpdrv obj {r1.directory}/pass.o sec xdp")
    lab.start()
    r1.run("sh", "-c", wait_finding(r1, "foreign-xdp", "to-r2")["remedy"].split("&&")[0])
    r1.stop()
    r1.start()
    wait_healthy(r1)


def test_an_unresolved_next_hop(lab):
    r1, r2, _ = build(lab)
    r1.static_lsp("s", 100, "swap-and-forward", via=r2, label=200)["config"]["next-hop"] = \
        "10.1.2.99"
    lab.start()
    assert "to-r2" in wait_finding(r1, "unresolved-next-hop", "10.1.2.99")["problem"]


def test_a_silent_neighbour_whether_it_never_spoke_or_has_stopped(lab):
    r1, r2, _ = build(lab)
    r1.rsvp = config.hellos(100)
    r1.start()
    wait_finding(r1, "silent-neighbor", "10.1.2.2")
    wait_finding(r1, "tunnel-down", "to-r2")
    r2.start()
    wait_healthy(r1)
    wait_for(lambda: r1.show("neighbors")["neighbors"][0]["hellos"] == "up", "Hellos")
    r2.stop()
    assert "Hellos" in wait_finding(r1, "silent-neighbor", "10.1.2.2")["problem"]


def keyed(router):
    return secured(router) | {"ietf-network:networks": router.config()["ietf-network:networks"]}


def test_mismatched_keys_are_named_at_both_ends_and_never_shown(lab):
    r1, r2, _ = build(lab)
    r1.start(keyed(r1))
    r2.start()
    assert "not signed" in wait_finding(r1, "mismatched-keys", "to-r2")["problem"]
    assert "we have no key" in wait_finding(r2, "mismatched-keys", "to-r1")["problem"]
    r2.apply(json.loads(json.dumps(keyed(r2)).replace("correct", "wrong")))
    wait_for(lambda: "digest" in wait_finding(r1, "mismatched-keys", "to-r2")["problem"])
    assert "horse" not in json.dumps(findings(r1))
    r2.apply(keyed(r2))
    wait_healthy(r1, r2)


def test_no_igp_feed(lab):
    r1, _, _ = build(lab)
    r1.igp = {"protocol": "ospf", "directory": str(r1.directory)}
    r1.start()
    assert "ospfd=yes" in wait_finding(r1, "no-igp-feed", "ospfd")["remedy"]


def update(router, name, key, value):
    router.run("bpftool", "map", "update", "pinned", router.bpf_dir / f"mplste_{name}",
               "key", *struct.pack("I", key), "value", *value)


@pytest.mark.parametrize("said, fault", [
    ("label 100 is missing", lambda r1: update(r1, "labels", 100, bytes(8))),
    ("label 100 is missing", lambda r1: update(r1, "labels", 100, b"\xff" * 8)),
    ("label 101 was not installed", lambda r1: update(r1, "labels", 101, struct.pack("II", 9, 9))),
    ("label 100 has been changed", lambda r1: update(r1, "entries", 1, bytes(32) + b"\7" * 96)),
    ("not its entry's", lambda r1: r1.run(
        "bpftool", "map", "update", "pinned", r1.bpf_dir / "mplste_swaps",
        "key", *struct.pack("=I", 101), "value", *struct.pack("=Q", 1))),
    ("lost its tc filter", lambda r1: r1.run("tc", "filter", "del", "dev", "to-r2", "ingress")),
    ("lost its XDP program", lambda r1: next(r1.bpf_dir.glob("mplste_link_*")).unlink()),
])
def test_maps_that_disagree_are_named_and_a_restart_mends_them(lab, said, fault):
    (r1, r2), _, _ = networks.line(lab, 2)
    r1.static_lsp("s", 100, "swap-and-forward", via=r2, label=200)
    lab.start()
    wait_healthy(r1)
    fault(r1)
    assert said in wait_finding(r1, "maps-disagree", "")["problem"]
    r1.state()
    r1.kill()
    wait_finding(r1, "no-agent", "")
    r1.start()
    wait_healthy(r1)
    assert r1.label_entry(100)["path"][0]["primary"]["labels"] == [200]
