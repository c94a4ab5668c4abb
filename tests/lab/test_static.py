"""Path lists, stacks, bookings and static tunnels, through the real agent and programs."""

import json
import socket
from collections import Counter

import pytest

from vm import label_stack, networks, udp_transfer, wait_for

IMPOSE, LOOKUP = "impose-and-forward", "pop-and-lookup"
MARK = b"one flow"


def path(index, out, labels, **leaves):
    return {"path-index": index, "next-hop": out.peer.address, "outgoing-interface": out.name,
            "outgoing-labels": labels, **leaves}


def wait_alive(router):
    wait_for(lambda: all(hop["alive"] for hop in router.show("forwarding")["next-hops"]),
             "next hops")


def spread(source, address, captures, flows):
    """Sends a datagram to each of `flows` ports, and returns the labels that each one got."""
    stacks = {}

    def collect():
        for capture in captures:
            for frame in capture.frames():
                if MARK in frame and label_stack(frame):
                    stacks[int.from_bytes(frame[-2:], "big")] = tuple(
                        each.label for each in label_stack(frame))
        return len(stacks)

    for capture in captures:
        capture.clear()
    with source.open_socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.bind(("", 5000))
        for flow in range(flows):
            sender.sendto(MARK + flow.to_bytes(2, "big"), (address, 10_000 + flow))
            if flow % 200 == 199 or flow == flows - 1:  # so that no queue overflows
                wait_for(lambda: collect() > flow, "every flow to leave")
    return stacks


def fan(lab):
    """r1 has a host, and a tapped link to each of three neighbours that only listen."""
    r1 = lab.router()
    h1 = lab.host(r1)
    links = [lab.link(r1, lab.node(f"n{n}"), tap=True,
                      cidrs=([f"10.0.{n}.1/24"], [f"10.0.{n}.2/24"])) for n in (1, 2, 3)]
    lsp = r1.static_lsp("fan", "203.0.113.0/24", IMPOSE)
    lsp["config"]["paths"] = [
        path(1, links[0].a, [101, 900], loadshare=3),
        path(2, links[1].a, [102, 900], loadshare=1),
        path(3, links[2].a, [103, 900], role="BACKUP")]
    lab.start()
    wait_alive(r1)
    return r1, h1, links, [link.capture() for link in links]


def test_flows_split_by_loadshare(lab):
    r1, h1, _, captures = fan(lab)
    shares = Counter(spread(h1, "203.0.113.9", captures, 4000).values())
    assert set(shares) == {(101, 900), (102, 900)}
    assert shares[101, 900] / 4000 == pytest.approx(0.75, abs=0.04)
    table = " ".join(r1.ctl("show", "forwarding").stdout.split())
    assert "3 push 101/900 to 10.0.1.2 on to-n1 push 103/900 to 10.0.3.2 on to-n3" in table
    assert "1 push 102/900 to 10.0.2.2 on to-n2 push 103/900 to 10.0.3.2 on to-n3" in table


def test_backup_takes_only_the_flows_of_the_path_that_failed(lab):
    r1, h1, links, captures = fan(lab)

    def active():
        return [each["path-index"] for each in r1.static_lsp_state("fan")["paths"]
                if each["mplsted:active"]]

    before = spread(h1, "203.0.113.9", captures, 400)
    assert set(before.values()) == {(101, 900), (102, 900)}
    assert active() == [1, 2]
    assert [each.get("backup-path-index") for each in r1.static_lsp_state("fan")["paths"]] == [
        3, 3, None]

    links[1].cut()
    wait_for(lambda: active() == [1, 3], "the backup to take over")
    assert spread(h1, "203.0.113.9", captures, 400) == {
        flow: (103, 900) if stack == (102, 900) else stack for flow, stack in before.items()}
    assert "2 down 1 102/900 to-n2" in " ".join(r1.ctl("show", "lsps").stdout.split())

    links[1].mend()
    wait_for(lambda: active() == [1, 2], "the primary to return")
    assert spread(h1, "203.0.113.9", captures, 400) == before


def test_a_path_with_no_interface_is_alive_while_a_route_leads_to_its_next_hop(lab):
    r1, h1, links, captures = fan(lab)

    def wait_paths(*expected):
        wait_for(lambda: [(each["mplsted:alive"], each["mplsted:active"])
                          for each in r1.static_lsp_state("fan")["paths"]] == list(expected),
                 f"paths that are {expected}")

    active, standby, down = (True, True), (True, False), (False, False)
    r1.static_lsps[0]["config"]["paths"] = [
        {"path-index": 1, "next-hop": "198.51.100.1", "outgoing-labels": [101]},
        {"path-index": 2, "next-hop": "10.0.3.2", "outgoing-labels": [103], "role": "BACKUP"}]
    r1.ctl("apply", r1.write_config())
    wait_paths(down, active)
    assert spread(h1, "203.0.113.9", captures[2:], 1) == {0: (103,)}
    r1.ip("route add 198.51.100.1 via 10.0.1.2")
    wait_paths(active, standby)
    assert spread(h1, "203.0.113.9", captures[:1], 1) == {0: (101,)}
    links[0].cut()
    wait_paths(down, active)


def test_the_example_forwards_as_it_stands(lab, shared):
    r1 = lab.router()
    nodes = [lab.node(f"n{number}") for number in range(3)]
    links = [lab.link(r1, node, tap=True, mtu=1500, names=(f"eth{number}", "eth0"),
                      cidrs=([f"10.0.1{last}.1/24"], [f"10.0.1{last}.{last}/24"]))
             for number, (node, last) in enumerate(zip(nodes, (4, 2, 3)))]
    nodes[0].ip("route add default via 10.0.14.1")
    r1.start(json.loads((shared / "examples/static.json").read_text()))
    wait_alive(r1)
    captures = [link.capture() for link in links]

    assert set(spread(nodes[0], "203.0.113.1", captures, 10).values()) == {(1001,)}
    assert set(spread(nodes[0], "203.0.113.129", captures, 200).values()) == {
        (4001, 4100), (4002, 4100)}

    def inject(label):
        """The last datagram that n0 sent, under that label."""
        sent = [frame for frame in captures[0].frames() if MARK in frame][-1]
        captures[1].clear()
        links[0].b.inject(sent[:12] + b"\x88\x47" + (label << 12 | 0x140).to_bytes(4, "big")
                          + sent[14:])
        return [each.label for each in label_stack(captures[1].wait(lambda frame: MARK in frame))]

    spread(nodes[0], "203.0.113.1", captures, 1)
    assert inject(2001) == [2002]
    spread(nodes[0], "203.0.113.1", captures, 1)
    assert inject(3001) == [1001], "popped, looked up, and so into the first LSP"
    assert r1.show("lsps", "pair")["static-pairs"] == [
        {"name": "pair", "forward-lsp": "ingress", "reverse-lsp": "egress", "forwarding": True}]


def test_a_stack_of_eight_goes_to_an_ipv6_next_hop(lab):
    (r1, r2), h1, h2 = networks.line(lab, 2, tap=True)
    out, labels = r1.to(r2), [208, 201, 207, 202, 206, 203, 205, 204]
    r1.static_lsp("deep", h2.prefixes[0], IMPOSE)["config"]["paths"] = [
        path(1, out, labels) | {"next-hop": out.peer.address6}]
    for label in labels:
        r2.static_lsp(f"pop-{label}", label, LOOKUP)
    lab.start()
    wait_alive(r1)
    assert udp_transfer(h1, h2, h2.address).intact
    assert spread(h1, h2.address, [out.link.capture()], 1) == {0: tuple(labels)}
    assert r1.static_lsp_state("deep")["paths"][0]["outgoing-labels"] == labels


def test_a_static_tunnel_forwards_and_signals_nothing(lab):
    (r1, r2), h1, h2 = networks.line(lab, 2, tap=True)
    tunnel = r1.tunnel("fixed", r2, h2.prefixes, kbps=2500)
    del tunnel["ietf-rsvp-te:session-attribute"]
    r1.static_lsp("by-hand", "", IMPOSE, via=r2, label=300)["config"]["in-segment"] = {
        "tunnel": "fixed"}
    r2.static_lsp("end", 300, LOOKUP)
    lab.start()
    for address in h2.address, h2.address6:
        assert udp_transfer(h1, h2, address).intact
    assert r2.static_lsp_state("end")["mplsted:packets"] == "200"
    assert r2.show("lsps")["lsps"] == []
    assert r1.interface_state(r1.to(r2))["reserved-bandwidth"] == "2500"
    assert r1.show("tunnels", "fixed")["tunnels"][0].items() >= {
        "state": "up", "static-lsp": "by-hand", "out-label": 300, "bandwidth-kbps": 2500}.items()
    assert "static LSP by-hand" in r1.ctl("show", "tunnels").stdout
    assert json.loads(r1.ctl("compute", r1.config_file, "--json").stdout)["tunnels"] == [
        {"name": "fixed", "static-lsp": "by-hand"}]

    r1.to(r2).link.cut()
    wait_for(lambda: not r1.tunnel_state("fixed")["forwarding"], "the cut to show")
    assert 'static LSP "by-hand"' in r1.ctl("wait", "--timeout", 0.1, check=False).stderr


def test_static_bandwidth_keeps_a_signalled_tunnel_off_a_link(lab):
    r1, r2, r3 = lab.routers(3)
    for near, far in (r1, r2), (r1, r3), (r3, r2):
        lab.link(near, far, kbps=100_000)
    r1.static_lsp("heavy", 400, "pop-and-forward", via=r2)["config"]["mplsted:bandwidth"] = 80
    r1.tunnel("too-wide", r2, kbps=20_001)
    r1.tunnel("just-fits", r2, kbps=20_000)
    lab.start()
    expected = [[r1.address, r3.address, r2.address], [r1.address, r2.address]]
    assert [r1.tunnel_path(name) for name in ("too-wide", "just-fits")] == expected
    assert r1.static_lsp_state("heavy")["mplsted:booked-bandwidth"] == "80000"
    computed = json.loads(r1.ctl("compute", r1.config_file, "--json").stdout)["tunnels"]
    assert [each["hops"] for each in computed] == expected
