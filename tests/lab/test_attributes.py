"""LSP attributes, path MTU and long messages, as the kernel and the wire see them.

    h1 --- r1 --- r2 --- r3 --- r4 --- h2
"""

import pytest

import tshark
from vm import label_stack, networks, tcp_transfer, udp_transfer, wait_for
from vm.traffic import UDP_MARK

NARROW_MTU = 1400
FLAGS = ["non-php-behavior-flag", "entropy-label-capability", "srlg-collection-desired",
         "end-to-end-rerouting-desired", "lsp-integrity-required"]


def set_mtu(near, far, mtu):
    near.to(far).set(f"mtu {mtu}")
    far.to(near).set(f"mtu {mtu}")


def fields(path, display_filter, field):
    return tshark.run(path, "-Y", display_filter, "-T", "fields", "-e", field).decode().split()


@pytest.fixture(scope="module")
def network(module_lab):
    routers, h1, h2 = networks.line(module_lab, 4, tap=True)
    r1, r2, r3, r4 = routers
    networks.join(h1, h2)
    r1.tunnels[0]["ietf-rsvp-te:lsp-attribute"] = [f"ietf-te-types:{flag}" for flag in FLAGS]
    r1.tunnels[0]["ietf-rsvp-te:lsp-signaled-name"] = "gold"
    set_mtu(r2, r3, NARROW_MTU)
    last_link = r3.to(r4).link.capture()
    module_lab.start()
    return routers, h1, h2, last_link


def test_tshark_reads_the_flags_and_finds_no_fault(network, tmp_path):
    path = network[3].write(tmp_path / "last.pcap")
    # Bits 0, 7, 9 and 12 are asked for, 3 is required, and the tail answers with 9.
    assert "0x10000000,0x81480000" in fields(path, "rsvp.msg == 1", "rsvp.lsp_attr")
    assert any("0x00400000" in each for each in fields(path, "rsvp.msg == 2", "rsvp.lsp_attr"))
    assert not fields(path, "rsvp && (_ws.malformed || _ws.expert.severity >= warning)", "ip.src")
    assert '"gold"' in network[0][3].ctl("show", "lsps", "--json").stdout


@pytest.mark.parametrize("family", ["address", "address6"])
def test_the_last_link_has_the_tails_label_and_an_entropy_label_for_each_flow(network, family):
    (r1, _, _, r4), h1, h2, capture = network
    capture.clear()
    for _ in range(4):
        assert udp_transfer(h1, h2, getattr(h2, family), count=3).intact
    stacks = [label_stack(frame) for frame in capture.frames() if UDP_MARK in frame]
    at_r4 = r4.lsp_state(r1.tunnel_state("to-r4"))["in-label"]
    assert at_r4 >= 16 and len(stacks) == 12
    assert {(top.label, indicator.label, entropy.ttl)
            for top, indicator, entropy in stacks} == {(at_r4, 7, 0)}
    entropy = [stack[2].label for stack in stacks]
    assert min(entropy) >= 16 and len(set(entropy)) > 1
    assert entropy[0::3] == entropy[1::3] == entropy[2::3]


def test_routes_have_the_narrowest_links_mtu_less_three_labels_and_one_for_a_bypass(network):
    (r1, r2, r3, _), h1, h2, _ = network

    def has_mtu(mtu):
        return f"mtu {mtu - 4 * 4}" in r1.run("ip", "route", "get", h2.address).stdout

    assert has_mtu(NARROW_MTU)
    assert r1.lsp_state(r1.tunnel_state("to-r4"))["path-mtu"] == NARROW_MTU
    assert tcp_transfer(h1, h2, h2.address).intact
    set_mtu(r2, r3, 1500)
    wait_for(lambda: has_mtu(1500), "the routes to follow the wider link")


def test_a_path_longer_than_the_link_crosses_in_fragments(lab, tmp_path):
    (r1, r2, r3), _, _ = networks.line(lab, 3, tap=True)
    name = "n" * 255
    r1.tunnel("long", r3)["ietf-rsvp-te:lsp-signaled-name"] = name
    capture = r1.to(r2).link.capture()
    set_mtu(r1, r2, 300)
    set_mtu(r2, r3, 300)
    lab.start()
    assert r3.lsp_state(r1.tunnel_state("long"))
    path = capture.write(tmp_path / "first.pcap")
    assert fields(path, "ip.flags.mf == 1", "ip.id")
    assert name in fields(path, "rsvp.msg == 1", "rsvp.session_attribute.name")
    assert not fields(path, "ip.proto == 46 && _ws.malformed", "ip.src")
