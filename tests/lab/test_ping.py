"""LSP ping, traceroute and BFD over LSPs on real routers, and against other vendors' requests."""

import json
import struct
import subprocess
from socket import inet_aton

import pytest

import rsvp_wire as wire
import tshark
from test_interop import Network, Peer
from vm import UdpStream, networks, wait_for

ECHO_PORT = struct.pack("!H", 3503)
MPLS = b"\x88\x47"
FIELDS = "return_code", "return_subcode", "sender_handle", "sequence", "tlv.type", \
    "tlv.ds_map.ds_ip", "tlv.ds_map.mp_label"


def echoes(path, kind):
    """tshark's FIELDS for each request (1) or reply (2), once it has found no fault in any."""
    assert not tshark.run(path, "-Y", "mpls-echo && (_ws.malformed || _ws.expert.severity > note)")
    lines = tshark.run(path, "-Y", f"mpls_echo.msg_type == {kind} && !icmp", "-T", "fields",
                       *(f"-empls_echo.{field}" for field in FIELDS)).decode().splitlines()
    return [dict(zip(FIELDS, line.split("\t"))) for line in lines]


def report(router, *words):
    result = router.ctl(*words, "--json", check=False)
    return result, json.loads(result.stdout)


def hops(trace):
    return [(hop["responder"], hop["return-code"]) for hop in trace["hops"][1:]]


def route_back(routers):
    for near, far in zip(routers, routers[1:]):
        far.ip(f"route add {routers[0].address} via {near.to(far).address}")


def test_a_signalled_tunnel_is_confirmed_hop_by_hop_with_no_ip_routes(lab, tmp_path):
    (r1, r2, r3, r4), _, h2 = networks.line(lab, 4, tap=True)
    r1.tunnel("t", r4, h2.prefixes)
    lab.start()
    capture = r2.to(r3).link.capture()
    _, pinged = report(r1, "ping", "t", "--count", 3, "--size", 1500)
    assert (pinged["sent"], pinged["confirmed"]) == (3, 3)
    assert {each["responder"] for each in pinged["replies"]} == {r4.address}
    assert max(map(len, capture.frames())) == 14 + 4 + 1500

    [trace] = report(r1, "traceroute", "t")[1]["traces"]
    assert hops(trace) == [(r2.address, 8), (r3.address, 8), (r4.address, 3)]
    state = r1.tunnel_state("t")
    assert [hop["downstream"][0]["labels"] for hop in trace["hops"][:3]] == [
        [r2.lsp_state(state)["in-label"]], [r3.lsp_state(state)["in-label"]], [3]]
    path = capture.write(tmp_path / "wire.pcap")
    assert len(echoes(path, 1)) == len(echoes(path, 2)) == 5
    assert "implicit-null" in r1.ctl("traceroute", "t").stdout
    assert "too large" in r1.ctl("ping", "t", "--size", 1600, check=False).stderr
    assert 'no tunnel "u"' in r1.ctl("ping", "u", check=False).stderr


def test_a_mislabelled_entry_fails_ping_and_traceroute_names_the_hop(lab):
    (r1, r2, r3, r4), _, h2 = networks.line(lab, 4)
    route_back([r1, r2, r3, r4])
    r1.static_lsp("s", h2.prefixes[0], "impose-and-forward", via=r2, label=200)
    swap = r2.static_lsp("s", 200, "swap-and-forward", via=r3, label=300)
    r3.static_lsp("s", 300, "pop-and-forward", via=r4)
    lab.start()
    wait_for(lambda: r1.ctl("ping", "s", "--count", 1, "--timeout", 0.2, check=False)
             .returncode == 0, "the next hops")
    swap["config"]["outgoing-label"] = 301
    r2.apply()
    result, pinged = report(r1, "ping", "s", "--count", 2)
    assert (result.returncode, pinged["confirmed"]) == (1, 0)
    result, traced = report(r1, "traceroute", "s")
    assert hops(traced["traces"][0]) == [(r2.address, 8), (r3.address, 11)]
    assert (result.returncode, result.stderr) == (1, (
        "mplstectl: the path breaks after hop 1 (192.0.2.2), which sends label 301 to 10.2.3.3: "
        "192.0.2.3 says that it has no entry for the label (it got label 301)\n"))


def test_each_leaf_of_a_tree_answers_and_is_traced(lab):
    r1, r2, r3, r4, r5 = lab.routers(5)
    for near, far in (r1, r2), (r2, r3), (r3, r4), (r2, r5):
        lab.link(near, far)
    r1.tree("video", [r3, r4, r5], ["232.1.1.0/24"])
    lab.start()
    assert report(r1, "ping", "video", "--count", 2)[1]["egresses"] == [
        {"address": leaf.address, "confirmed": 2} for leaf in (r3, r4, r5)]
    assert [[responder for responder, _ in hops(trace)]
            for trace in report(r1, "traceroute", "video")[1]["traces"]] == [
        [each.address for each in way] for way in ((r2, r3), (r2, r3, r4), (r2, r5))]
    r5.kill()
    result = r1.ctl("ping", "video", "--count", 1, "--timeout", 0.5, check=False)
    assert result.returncode == 1 and r5.address in result.stderr


def test_bfd_moves_a_static_tunnel_off_a_silent_link_and_survives_the_egress(lab):
    r1, r2, r3, r4, r5 = lab.routers(5)
    links = [lab.link(near, far, tap=True, core=False)
             for near, far in ((r1, r2), (r2, r3), (r3, r5), (r1, r4), (r4, r5))]
    h1, h2 = lab.host(r1), lab.host(r5)
    route_back([r1, r4, r5])
    tunnel = {"name": "t", "destination": r5.address, "mplsted:prefixes": h2.prefixes,
              "protection": {"enable": True, "wait-to-revert": 1},
              "mplsted:bfd": {"interval": 100}}
    r1.tunnels.append(tunnel)
    for kind, via, label in ("primary", r2, 200), ("secondary", r4, 400):
        del r1.static_lsp(kind, "", "impose-and-forward", via=via, label=label)["config"][
            "in-segment"]
        tunnel[f"{kind}-paths"] = {
            f"{kind}-path": [{"name": kind, "ietf-te-mpls:static-lsp-name": kind}]}
    r2.static_lsp("s", 200, "swap-and-forward", via=r3, label=300)
    r3.static_lsp("s", 300, "pop-and-forward", via=r5)
    r4.static_lsp("s", 400, "pop-and-forward", via=r5)
    lab.start()

    def paths_are(*expected):
        wait_for(lambda: [(each["bfd"], each["active"]) for each in r1.tunnel_state("t")[
            "path-protection"]["path"]] == list(expected), str(expected))

    paths_are(("up", True), ("up", False))
    r1.ctl("ping", "t", "--path", "secondary", "--count", 1)
    links[1].silence()
    paths_are(("down", False), ("up", True))
    with UdpStream(h1, h2, h2.address) as stream:
        stream.wait_flowing()
        r5.kill()
        paths_are(("down", False), ("down", True))
        r5.start()
        paths_are(("down", False), ("up", True))
        links[1].mend()
        paths_are(("up", True), ("up", False))
        stream.wait_flowing()
    assert stream.intact, stream


# Other vendors' requests.

def captured(shared, name):
    """The requests, from their label on, and what tshark makes of them."""
    path = shared / "captures" / name
    dump = subprocess.run(["tshark", "-r", path, "-Y", "mpls_echo.msg_type == 1", "-T", "json",
                           "-x"], check=True, capture_output=True).stdout
    layers = [each["_source"]["layers"] for each in json.loads(dump)]
    return ([bytes.fromhex(each["frame_raw"][0])[each["mpls_raw"][1]:] for each in layers],
            echoes(path, 1))


def relabelled(request, label, ttl=255):
    return struct.pack("!I", label << 12 | 0x100 | ttl) + request[4:]


def replies(peer, requests, path, ethertype=MPLS):
    peer.capture.clear()
    for request in requests:
        peer.inject(request, ethertype)

    def answers():
        return [frame for frame in peer.capture.frames()
                if frame[23] == 17 and wire.ip_payload(frame[14:])[:2] == ECHO_PORT]

    wait_for(lambda: len(answers()) == len(requests), "a reply to each request")
    assert {frame[22] for frame in answers()} == {255}
    return echoes(tshark.write_pcap(path, answers()), 2)


def codes(answers):
    return {(int(each["return_code"]), int(each["return_subcode"])) for each in answers}


@pytest.fixture
def cisco_neighbor(lab):
    """The agent stands where the captured router 12.1.1.2 stood, with its labels as static ones."""
    router = lab.router()
    upstream = Peer(lab, "upstream", router, (["12.1.1.1/24"], ["12.1.1.2/24"]), "12.4.4.4")
    downstream = Peer(lab, "downstream", router, (["23.1.1.3/24"], ["23.1.1.2/24"]), "3.3.3.3")
    router.static_lsp("transit", 100, "swap-and-forward", via=downstream.node, label=200)
    router.static_lsp("end", 101, "pop-and-lookup")
    router.start()
    return upstream


def test_ciscos_traceroute_gets_the_reply_that_ciscos_router_gave(cisco_neighbor, shared, tmp_path):
    requests, _ = captured(shared, "cs-lsp-trace.pcapng")
    assert replies(cisco_neighbor, requests[:1], tmp_path / "1.pcap") == [
        echoes(shared / "captures/cs-lsp-trace.pcapng", 2)[0] | {"tlv.type": "2"}]
    # The second names another router and label as where it should arrive.
    assert codes(replies(cisco_neighbor, [relabelled(requests[1], 100, 1)],
                         tmp_path / "2.pcap")) == {(5, 1)}


@pytest.mark.parametrize("name", ["cs-lsp-ping.pcapng", "td-lspping-fec-ldp.pcap",
                                  "td-lspping-fec-rsvp.pcap"])
def test_a_ping_for_a_fec_or_label_that_is_not_here_is_told_so(cisco_neighbor, shared, tmp_path,
                                                               name):
    requests, asked = captured(shared, name)
    answers = replies(cisco_neighbor, [relabelled(each, 101) for each in requests],
                      tmp_path / "fec.pcap")
    assert codes(answers) == {(4, 1)}
    assert [(each["sender_handle"], each["sequence"], "3" in each["tlv.type"].split(","))
            for each in answers] == [
        (each["sender_handle"], each["sequence"], "3" in each["tlv.type"].split(","))
        for each in asked]
    assert codes(replies(cisco_neighbor, [relabelled(requests[0], 102)],
                         tmp_path / "label.pcap")) == {(11, 1)}


def test_junipers_ping_of_an_rsvp_lsp_that_ends_here_is_confirmed(lab, shared, tmp_path):
    path = wire.path("12.4.4.4", "12.1.1.1", "10.0.1.1", ["10.0.1.2", "12.1.1.1"], 0x5372)
    path.objects[wire.SENDER_TEMPLATE] = 7, struct.pack("!4sI", inet_aton("12.4.4.4"), 16)
    peer = Network(lab, path, "tail").upstream
    peer.send(path)
    peer.expect(wire.RESV)
    popped = [each[4:] for each in captured(shared, "td-lspping-fec-rsvp.pcap")[0]]
    assert codes(replies(peer, popped, tmp_path / "good.pcap", b"\x08\x00")) == {(3, 1)}

    def changed(tail):
        payload = wire.ip_payload(popped[0])[8:] + tail
        udp = struct.pack("!HHHH", 50000, 3503, 8 + len(payload), 0) + payload
        return [wire.ip_packet("12.4.4.4", "127.0.0.1", 17, udp, ttl=1)]

    for tail, code in ((b"\x7f\x00\x00\x04abcd", (2, 0)), (b"\xff\x00\x00\x04abcd", (3, 1)),
                       (b"\x00\x03\x00\x40abcd", (1, 0)), (b"\x00\x0c\x00\x04\0\0\0\x20", (3, 1))):
        assert codes(replies(peer, changed(tail), tmp_path / "odd.pcap", b"\x08\x00")) == {code}
