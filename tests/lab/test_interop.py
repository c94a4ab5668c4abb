"""One agent among other vendors' routers, which the tests play from captures or by hand.

    upstream --- r1 --- downstream

The addresses are those in the Path: its hop, then the first three of its explicit route. The agent
has no topology unless it is the head end, and no IP route to the tunnel's ends.
"""

import socket
import struct
from socket import inet_ntoa

import pytest

import rsvp_wire as wire
import tshark
from rsvp_wire import Message
from vm import label_stack, wait_for

PATH = wire.path("198.51.100.1", "198.51.100.9", "10.0.1.1",
                 ["10.0.1.2", "10.0.2.2", "10.0.2.3", "198.51.100.9"])
DOWNSTREAM_MTU = 1400
DOWNSTREAM_KBPS = 100_000
IMPLICIT_NULL = 3


class Peer:
    """The far end of one of the agent's links."""

    def __init__(self, lab, name, router, cidrs, router_id, **link_options):
        self.node = lab.node(name)
        self.node.address = router_id
        # Without a listener the kernel would answer the agent with ICMP errors.
        self.node.open_socket(socket.AF_INET, socket.SOCK_RAW, wire.PROTOCOL)
        self.interface = lab.link(self.node, router, core=True, cidrs=cidrs, **link_options).a
        self.address, self.agent_address = self.interface.address, self.interface.peer.address
        self.capture = self.interface.capture()
        self._agent_mac, self._mac = (bytes.fromhex(end.mac.replace(":", ""))
                                      for end in (self.interface.peer, self.interface))

    def inject(self, payload, ethertype=b"\x08\x00"):
        self.interface.inject(self._agent_mac + self._mac + ethertype + payload)

    def send(self, message):
        """A captured message goes exactly as it was captured."""
        self.inject(message.received or message.packet())

    def rsvp_frames(self):
        header = self._mac + self._agent_mac + b"\x08\x00"
        return [frame for frame in self.capture.frames()
                if frame.startswith(header) and frame[23] == wire.PROTOCOL]

    def received(self, kind):
        messages = (Message.parse(frame[14:]) for frame in self.rsvp_frames())
        return [message for message in messages if message.type == kind]

    def expect(self, kind):
        return wait_for(lambda: self.received(kind), f"message type {kind} at {self.node}")[0]


class Network:
    def __init__(self, lab, path, role="transit", kbps=DOWNSTREAM_KBPS):
        self._pcap = lab.directory / "sent.pcap"
        hops = wire.route_addresses(path[wire.EXPLICIT_ROUTE])
        own_id = {"head": path.source, "transit": "", "tail": path.destination}[role]
        self.router = router = lab.router(own_id)
        self.peers = []
        if role != "head":
            cidrs = [f"{inet_ntoa(path[wire.HOP][:4])}/24"], [f"{hops[0]}/24"]
            self.upstream = Peer(lab, "upstream", router, cidrs, path.source)
            self.peers.append(self.upstream)
        if role == "tail":
            router.ip(*(f"address replace {each}/32 dev lo" for each in hops[1:]))
        else:
            cidrs = [f"{hops[2]}/24"], [f"{hops[1]}/24"]
            self.downstream = Peer(lab, "downstream", router, cidrs, path.destination,
                                   mtu=DOWNSTREAM_MTU, kbps=kbps)
            self.peers.append(self.downstream)
        if role == "head":
            router.tunnel("outward", self.downstream.node, kbps=2000, protect="node")
        document = router.config()
        if role != "head":
            del document["ietf-network:networks"]
        router.start(document)

    def signal(self, path, resv):
        """Sets an LSP up through the agent, and returns the Resv that it sends upstream."""
        self.upstream.send(path)
        self.downstream.expect(wire.PATH)
        self.downstream.send(resv)
        return self.upstream.expect(wire.RESV)

    def faultless(self):
        """tshark's view of the first message of each type, once it has found no fault in any."""
        frames = [frame for peer in self.peers for frame in peer.rsvp_frames()]
        dissections = tshark.dissect(tshark.write_pcap(self._pcap, frames))
        assert [each.faults() for each in dissections] == [[]] * len(frames)
        return {each.message["type"]: each.message for each in reversed(dissections)}


def first_message(pcap):
    return Message.parse(tshark.frames(pcap)[0][14:])


def address_number(text):
    return int.from_bytes(socket.inet_aton(text), "big")


@pytest.fixture(params=["cisco", "handmade"])
def exchange(request):
    """A Path as its first transit router gets it, and the Resv from the router after that."""
    if request.param == "handmade":
        forwarded = PATH.changed({wire.HOP: wire.hop("10.0.2.2", 0)})
        return PATH, wire.resv(forwarded, "10.0.2.3", 4242)
    captures = request.getfixturevalue("shared") / "captures"
    return (first_message(captures / "nl-rsvp-te-path-message-pe1-pe2.pcap"),
            first_message(captures / "nl-rsvp-te-resv-message-pe2-p1.pcap"))


def assert_answers(resv, path, peer):
    assert (resv.source, resv.destination) == (peer.agent_address, peer.address)
    assert resv.received[0] == 0x45, "a Resv has no Router Alert"
    assert resv[wire.HOP] == socket.inet_aton(peer.agent_address) + path[wire.HOP][4:]
    assert resv.objects[wire.SESSION] == path.objects[wire.SESSION]
    assert resv.objects[wire.FILTER_SPEC] == path.objects[wire.SENDER_TEMPLATE]
    assert resv.objects[wire.STYLE] == wire.word(wire.SHARED_EXPLICIT)
    rate = slice(12, 16)
    assert resv[wire.FLOWSPEC][rate] == path[wire.SENDER_TSPEC][rate]


def test_a_transit_admits_a_captured_ds_te_path_and_sends_its_class_type_on(lab, shared):
    path = first_message(shared / "captures/nl-ds-te-ietf-mode-rsvp-classtype-ct1.pcap")
    network = Network(lab, path, kbps=1_000_000)
    network.upstream.send(path)
    network.downstream.expect(wire.PATH)
    assert network.faultless()[wire.PATH]["class_type"] == 1


def test_a_transit_sends_the_path_on_with_its_own_hop_route_and_adspec(lab, exchange):
    path, _ = exchange
    network = Network(lab, path)
    network.upstream.send(path)
    sent = network.downstream.expect(wire.PATH)

    assert (sent.source, sent.destination) == (path.source, path.destination)
    assert sent.received[20:24] == wire.ROUTER_ALERT
    assert sent.received[8] == sent.ttl == path.ttl - 1
    assert inet_ntoa(sent[wire.HOP][:4]) == network.downstream.agent_address
    assert sent[wire.EXPLICIT_ROUTE] == path[wire.EXPLICIT_ROUTE][16:]
    assert list(sent.objects) == list(path.objects)
    for unchanged in (wire.SESSION, wire.LABEL_REQUEST, wire.SESSION_ATTRIBUTE,
                      wire.SENDER_TEMPLATE, wire.SENDER_TSPEC):
        assert sent.objects[unchanged] == path.objects[unchanged]
    hop_count, bandwidth, latency, _ = wire.adspec_values(path[wire.ADSPEC])
    link_bandwidth = 10e9 / 8  # what a veth reports
    assert wire.adspec_values(sent[wire.ADSPEC]) == (
        hop_count + 1, min(bandwidth, link_bandwidth), latency, DOWNSTREAM_MTU)
    if wire.RECORD_ROUTE in path.objects:
        assert wire.route_addresses(sent[wire.RECORD_ROUTE]) == [
            network.downstream.agent_address, network.upstream.address]
    assert network.upstream.rsvp_frames() == [], "no label before there is one downstream"


def test_the_label_in_a_transits_resv_switches_traffic(lab, exchange):
    path, answer = exchange
    network = Network(lab, path)
    resv = network.signal(path, answer)
    assert_answers(resv, path, network.upstream)

    [in_label], [out_label] = (struct.unpack("!I", each[wire.LABEL]) for each in (resv, answer))
    packet = wire.ip_packet("203.0.113.1", "203.0.113.2", 253, b"through the foreign LSP " * 2)
    network.upstream.inject(struct.pack("!I", in_label << 12 | 5 << 9 | 1 << 8 | 64) + packet,
                            ethertype=b"\x88\x47")
    frame = network.downstream.capture.wait(label_stack, "the switched packet")
    assert label_stack(frame) == [(out_label, 5, 63)]
    assert frame[18:] == packet
    assert set(network.faultless()) == {wire.PATH, wire.RESV}


def test_a_tail_answers_with_implicit_null_and_echoes_the_handle(lab, exchange):
    path, _ = exchange
    network = Network(lab, path, "tail")
    network.upstream.send(path)
    resv = network.upstream.expect(wire.RESV)
    assert_answers(resv, path, network.upstream)
    [flow] = network.faultless()[wire.RESV]["flows"]
    assert flow["label"] == IMPLICIT_NULL


def test_a_head_end_comes_up_on_a_foreign_resv_and_tears_down_at_shutdown(lab):
    network = Network(lab, PATH, "head")
    peer = network.downstream
    peer.send(wire.resv(peer.expect(wire.PATH), peer.address, 0))
    network.router.wait_up("outward")
    network.router.shutdown()
    peer.expect(wire.PATH_TEAR)

    sent = network.faultless()
    path, tear = sent[wire.PATH], sent[wire.PATH_TEAR]
    assert path["router_alert"] and tear["router_alert"]
    assert path["explicit_route"][0]["address"] == address_number(peer.address)
    assert bytes.fromhex(path["attribute"]["name"]) == b"outward"
    assert path["tspec"]["rate"].to_bytes(4, "big") == struct.pack("!f", 2000 * 125)
    assert (path["adspec"]["hop_count"], path["adspec"]["mtu"]) == (1, DOWNSTREAM_MTU)
    assert (tear["session"], tear["sender"]) == (path["session"], path["sender"])


def test_tshark_finds_no_fault_in_any_of_the_six_messages_that_a_transit_passes_on(lab):
    network = Network(lab, PATH)
    upstream, downstream = network.peers
    answer = wire.resv(PATH.changed({wire.HOP: wire.hop("10.0.2.2", 0)}), downstream.address, 16)
    resv = network.signal(PATH, answer)

    def only(message, *classes):
        return {each: message.objects[each] for each in classes}

    def reservation(message, peer):
        return (only(message, wire.SESSION) | {wire.HOP: wire.hop(peer.address, 0)},
                only(message, wire.STYLE, wire.FLOWSPEC, wire.FILTER_SPEC))

    sender = only(PATH, wire.SENDER_TEMPLATE, wire.SENDER_TSPEC)
    notice = {wire.ERROR_SPEC: wire.error_spec(downstream.address, 25, 3)}
    refusal = {wire.ERROR_SPEC: wire.error_spec(upstream.address, 1, 2)}
    (up_start, up_flow), (down_start, down_flow) = (reservation(resv, upstream),
                                                    reservation(answer, downstream))
    for near, far, kind, objects in (
            (downstream, upstream, wire.PATH_ERR, only(PATH, wire.SESSION) | notice | sender),
            (upstream, downstream, wire.RESV_ERR, up_start | refusal | up_flow),
            (downstream, upstream, wire.RESV_TEAR, down_start | down_flow)):
        near.send(Message(kind, near.address, near.agent_address, objects))
        far.expect(kind)
    upstream.send(Message(wire.PATH_TEAR, PATH.source, PATH.destination,
                          only(PATH, wire.SESSION, wire.HOP) | sender))
    downstream.expect(wire.PATH_TEAR)

    sent = network.faultless()
    assert sorted(sent) == [1, 2, 3, 4, 5, 6]
    assert [kind for kind in sorted(sent) if sent[kind]["router_alert"]] == [1, 5]
    assert sent[wire.PATH_ERR]["error"] == {
        "node": address_number(downstream.address), "flags": 0, "code": 25, "value": 3}
    assert sent[wire.RESV_ERR]["error"] == {
        "node": address_number(upstream.address), "flags": 0, "code": 1, "value": 2}


def test_errors_that_the_agent_raises_name_their_cause_and_have_no_fault(lab):
    network = Network(lab, PATH)
    upstream, downstream = network.peers
    upstream.send(PATH.changed({wire.SENDER_TSPEC: wire.token_bucket(1, DOWNSTREAM_KBPS + 1)}))
    no_bandwidth = upstream.expect(wire.PATH_ERR)
    assert no_bandwidth.objects[wire.ERROR_SPEC] == wire.error_spec(upstream.agent_address, 1, 2)

    stray = PATH.changed({wire.HOP: wire.hop(downstream.agent_address, 0)})
    downstream.send(wire.resv(stray, downstream.address, 16))
    no_path = downstream.expect(wire.RESV_ERR)
    assert no_path.objects[wire.ERROR_SPEC] == wire.error_spec(downstream.agent_address, 3, 0)
    assert set(network.faultless()) == {wire.PATH_ERR, wire.RESV_ERR}


def test_unknown_objects_are_refused_dropped_or_passed_on_by_their_class_number(lab):
    """RFC 2205 section 3.10."""
    network = Network(lab, PATH)
    upstream, downstream = network.peers
    for objects, code, value in (({0b01111000: (3, b"must")}, 13, 0b01111000 << 8 | 3),
                                 ({wire.LABEL_REQUEST: (99, b"type")}, 14, 19 << 8 | 99)):
        upstream.capture.clear()
        upstream.send(PATH.changed(objects))
        error = upstream.expect(wire.PATH_ERR).objects[wire.ERROR_SPEC]
        assert error == wire.error_spec(upstream.agent_address, code, value)

    upstream.send(PATH.changed({0b10110000: (1, b"drop"), 0b11110000: (2, b"carry me")}))
    sent = downstream.expect(wire.PATH)
    assert set(sent.objects) == {*PATH.objects, 0b11110000}
    assert sent.objects[0b11110000] == (2, b"carry me")


def test_malformed_messages_are_counted_and_dropped_and_the_next_good_one_works(lab):
    network = Network(lab, PATH)
    upstream, downstream = network.peers
    payload = PATH.payload()
    zero_length_object = payload[:2] + bytes(2) + payload[4:8] + bytes(2) + payload[10:]
    malformed = (
        PATH.packet(payload[:-1] + b"\x01"),
        PATH.packet(payload[:-4]),
        PATH.packet(zero_length_object),
        PATH.changed({wire.SESSION: None}).packet(),
        PATH.changed({wire.EXPLICIT_ROUTE: (1, b"\x01\x00\x00\x00")}).packet(),
    )
    for packet in malformed:
        upstream.inject(packet)

    def counters():
        rows = network.router.show("counters")["rsvp-interfaces"]
        row = next(row for row in rows if row["name"] == upstream.interface.peer.name)
        return row["received"] == len(malformed) and row

    row = wait_for(counters, "all of them to be counted")
    assert (row["malformed"], row["dropped"]) == (len(malformed), len(malformed))
    assert (row["bad-checksum"], row["bad-length"]) == (1, 2)
    assert upstream.rsvp_frames() == downstream.rsvp_frames() == []
    assert "the RSVP checksum is wrong" in network.router.log()

    upstream.send(PATH)
    downstream.expect(wire.PATH)
