"""Expired, too-big and router alert packets, as hosts and their own tools see them.

    h1 --- r1 --- r2 --- r3 --- r4 --- h2

r2 and r3 have no IP route to either host, unless a test gives them one.
"""

import re
import signal
import socket
import subprocess

import pytest

from test_forwarding import IMPOSE, LOOKUP, POP, SWAP, wait_usable
from vm import label_stack, networks, tcp_transfer, udp_transfer, wait_for

IP_MTU_DISCOVER, IP_PMTUDISC_DONT = 10, 0
both_families = pytest.mark.parametrize("address", ["address", "address6"], ids=["ipv4", "ipv6"])


def lsp(routers, host, label, penultimate_pop=False):
    """A static LSP along `routers` to `host`, whose labels count up from `label`."""
    for prefix in host.prefixes:
        routers[0].static_lsp(prefix, prefix, IMPOSE, via=routers[1], label=label)
    for router, following in zip(routers[1:], routers[2:]):
        if penultimate_pop and following is routers[-1]:
            router.static_lsp(f"to-{host}", label, POP, via=following)
            return
        router.static_lsp(f"to-{host}", label, SWAP, via=following, label=label + 1)
        label += 1
    routers[-1].static_lsp(f"to-{host}", label, LOOKUP)


def static_line(lab, tap=False):
    """Towards h2 the tail pops; towards h1 the penultimate hop does."""
    routers, h1, h2 = networks.line(lab, 4, tap=tap)
    lsp(routers, h2, 101)
    lsp(routers[::-1], h1, 201, penultimate_pop=True)
    return routers, h1, h2


def start(lab, routers):
    lab.start()
    wait_usable(routers)


def set_mtu(near, far, mtu):
    near.to(far).set(f"mtu {mtu}")
    far.to(near).set(f"mtu {mtu}")


def trace(host, address):
    """For each hop, who answered and the labels that it reported."""
    output = host.run("traceroute", "-e", "-n", "-q", 1, "-N", 1, "-w", 3, "-m", 6, address).stdout
    return [(line.split()[1], [int(label) for label in re.findall(r"L=(\d+)", line)])
            for line in output.splitlines()[1:]]


def labelled_hops(routers, address, labels):
    """Each router after the first answers from the interface that faces the one before."""
    return [(getattr(router.to(previous), address), stack)
            for previous, router, stack in zip(routers[:-1], routers[1:], labels, strict=True)]


def counter(router, name):
    return next((int(each["packets"]) for each in router.show("counters")["forwarding"]
                 if each["name"] == f"slow-path-{name}"), 0)


def path_mtu(host, address):
    return int(re.search(r"mtu (\d+)", host.run("ip", "route", "get", address).stdout)[1])


@pytest.fixture(scope="module")
def network(module_lab):
    routers, h1, h2 = static_line(module_lab, tap=True)
    set_mtu(routers[1], routers[2], 1400)
    start(module_lab, routers)
    return routers, h1, h2


@both_families
def test_traceroute_shows_the_labels_at_swap_and_pop(network, address):
    routers, h1, h2 = network
    assert trace(h1, getattr(h2, address))[1:] == [
        *labelled_hops(routers, address, [[101], [102], [103]]), (getattr(h2, address), [])]


def test_a_packet_for_the_tail_itself_does_not_expire_there(network):
    _, h1, h2 = network
    for address in h2.gateway, h2.gateway6:
        assert trace(h1, address)[3:] == [(address, [])]


@both_families
def test_traceroute_shows_the_label_at_a_penultimate_hop(network, address):
    routers, h1, h2 = network
    hops = trace(h2, getattr(h1, address))
    assert hops[1:3] == labelled_hops(routers[:0:-1], address, [[201], [202]])
    assert hops[4:] == [(getattr(h1, address), [])]


@both_families
def test_traceroute_shows_the_labels_of_a_signalled_lsp(lab, address):
    routers, h1, h2 = networks.line(lab, 4, tap=True)
    networks.join(h1, h2)
    start(lab, routers)
    captures = [near.to(far).link.capture() for near, far in zip(routers, routers[1:3])]
    assert udp_transfer(h1, h2, getattr(h2, address), count=1).intact
    labels = [[each.label for each in label_stack(capture.wait(label_stack))]
              for capture in captures]
    assert trace(h1, getattr(h2, address))[1:3] == labelled_hops(routers[:3], address, labels)


def test_a_core_without_ipv6_answers_from_mapped_addresses(lab):
    routers, h1, h2 = static_line(lab)
    r1, r2, r3, _ = routers
    for router in r2, r3:
        router.sysctl("ipv6/conf/all/disable_ipv6", 1)
    set_mtu(r2, r3, 1400)
    start(lab, routers)
    assert trace(h1, h2.address6)[1:3] == [(f"::ffff:{r2.to(r1).address}", [101]),
                                           (f"::ffff:{r3.to(r2).address}", [102])]
    assert tcp_transfer(h1, h2, h2.address6, size=1 << 18).intact
    assert path_mtu(h1, h2.address6) == 1396


def test_an_error_may_return_as_plain_ip_through_the_router_that_sent_it(lab):
    routers, h1, h2 = networks.line(lab, 4)
    lsp(routers, h2, 101)
    for previous, router in zip(routers, routers[1:]):
        router.ip(f"route add {h1.prefixes[0]} via {previous.to(router).address}")
    start(lab, routers)
    assert trace(h1, h2.address)[1:4] == labelled_hops(routers, "address", [[101], [102], [103]])
    assert counter(routers[1], "relayed-own-icmp") == 1


def test_the_pipe_model_hides_the_core(lab):
    routers, h1, h2 = static_line(lab)
    for router in routers:
        document = router.config()
        document["ietf-routing:routing"]["ietf-mpls:mpls"]["mplsted:ttl-model"] = "pipe"
        router.write_config(document)
    start(lab, routers)
    for address in h2.address, h2.address6:
        hops = trace(h1, address)
        assert hops[2:] == [(address, [])]  # after the head and the tail
        assert not any(labels for _, labels in hops)


@pytest.mark.parametrize("middle_mtu", [1500, 1400])
def test_tcp_with_full_packets_crosses_a_core_with_no_room_for_labels(lab, middle_mtu):
    routers, h1, h2 = static_line(lab)
    for near, far, mtu in zip(routers, routers[1:], (1500, middle_mtu, 1500)):
        set_mtu(near, far, mtu)
    start(lab, routers)
    for address in h2.address, h2.address6:
        assert tcp_transfer(h1, h2, address, size=1 << 20).intact
        assert middle_mtu - 8 <= path_mtu(h1, address) <= middle_mtu - 4


def test_the_bypass_label_counts_against_the_mtu(lab):
    (r1, r2, r3, r4, _), h1, h2 = networks.ladder(lab)
    set_mtu(r2, r4, 1500)
    r1.to(r4).link.cut()  # or r1 would learn of the narrow link from a bypass of its own
    networks.join(h1, h2, protect="link")
    lab.start()
    r2.wait_protected(r1.tunnel_state("to-r3"))
    r3.wait_protected(r3.tunnel_state("to-r1"))
    r1.agent.send_signal(signal.SIGSTOP)  # so that it cannot move the tunnel off the bypass
    try:
        r2.to(r3).link.cut()
        for address in h2.address, h2.address6:
            assert tcp_transfer(h1, h2, address, size=1 << 20).intact
            assert path_mtu(h1, address) == 1496  # r2 pops the tunnel's label for the bypass's
    finally:
        r1.agent.send_signal(signal.SIGCONT)
    assert counter(r2, "sent-too-big") >= 2


def test_big_udp_without_df_arrives_intact(network):
    (_, r2, _, _), h1, h2 = network
    data = bytes(range(250)) * 16
    before = counter(r2, "fragmented")
    receiver = h2.open_socket(socket.AF_INET, socket.SOCK_DGRAM)
    receiver.bind((h2.address, 0))
    receiver.settimeout(10)
    h1.ip("route flush cache")
    sender = h1.open_socket(socket.AF_INET, socket.SOCK_DGRAM)
    sender.setsockopt(socket.IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_DONT)
    sender.sendto(data, receiver.getsockname())
    assert receiver.recv(1 << 16) == data
    assert counter(r2, "fragmented") - before == 2  # h1 sent 1,500, 1,500 and 1,068 bytes


def test_a_router_alert_is_seen_at_each_hop_and_stays_on_top(network):
    (r1, r2, r3, r4), _, _ = network
    capture = r3.to(r4).link.capture()
    payload = bytes(4) + b"alert" * 12
    stack = (1 << 12 | 9).to_bytes(4, "big") + (101 << 12 | 0x100 | 9).to_bytes(4, "big")
    macs = (r2.to(r1).mac + r1.to(r2).mac).replace(":", "")
    r1.to(r2).inject(bytes.fromhex(macs + "8847") + stack + payload)
    frame = capture.wait(lambda frame: frame.endswith(payload))
    assert [(each.label, each.ttl) for each in label_stack(frame)] == [(1, 7), (103, 7)]
    assert [counter(router, "forwarded") for router in (r2, r3)] == [1, 1]


def test_tshark_finds_each_kind_of_error_well_formed(network, tmp_path):
    _, h1, h2 = network
    capture = h1.interfaces[0].capture()
    for family, address in (socket.AF_INET, h2.address), (socket.AF_INET6, h2.address6):
        h1.run("traceroute", "-n", "-q", 1, "-f", 2, "-m", 2, address)
        h1.open_socket(family, socket.SOCK_DGRAM).sendto(bytes(1400), (address, 9))
        wait_for(lambda: "mtu 1396" in h1.run("ip", "route", "get", address).stdout, "an answer")
    fields = ("icmp.type icmpv6.type icmp.checksum.status icmpv6.checksum.status icmp.mtu "
              "icmpv6.mtu icmp.ext.checksum.status icmp.mpls.label _ws.malformed").split()
    output = subprocess.run(
        ["tshark", "-n", "-r", capture.write(tmp_path / "icmp.pcap"), "-T", "fields",
         "-o", "icmp.favor_icmp_mpls:TRUE",  # or it seeks no extension after a long datagram
         "-Y", "icmp || icmpv6.type < 128", *(f"-e{field}" for field in fields)],
        check=True, capture_output=True, text=True).stdout
    good = "1"
    assert [line.split() for line in output.splitlines()] == [
        ["11", good, good, "101"], ["3", good, "1396", good, "101"],
        ["3", good, good, "101"], ["2", good, "1396"]]
