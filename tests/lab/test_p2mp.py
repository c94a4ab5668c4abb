"""A P2MP tunnel on real routers. r2 is a branch; r3 (a bud), r4 and r5 are leaves.

    sender --- r1 --- r2 --- r3 --- r4          a host listens behind each leaf
                      | \\
                      r5-r6                     r6 is the way round the link from r2 to r5
"""

import contextlib
import json
from socket import inet_ntoa

import pytest

import rsvp_wire as wire
import tshark
from vm import UdpStream, label_stack, udp_transfer, wait_for
from vm.traffic import GROUP_TTL, UDP_MARK

GROUP, GROUP6 = "232.129.1.7", "ff3e::8000:7"
GROUPS = "232.129.1.0/24", "ff3e::8000:0/112"
RESV = 2


class Network:
    def __init__(self, lab, **settings):
        self.routers = r1, r2, r3, r4, r5, r6 = lab.routers(6)
        self.links = [lab.link(near, far, tap=True)
                      for near, far in ((r1, r2), (r2, r3), (r3, r4), (r2, r5))]
        lab.link(r2, r6)
        lab.link(r6, r5)
        self.root, self.leaves = r1, (r3, r4, r5)
        self.sender = lab.host(r1)
        self.listeners = [lab.host(leaf) for leaf in self.leaves]
        for listener in self.listeners:
            listener.interfaces[0].peer.groups = GROUPS
        self.tree = r1.tree("video", self.leaves, GROUPS)
        self.tree |= settings
        self.captures = [link.capture() for link in self.links]
        lab.start()

    def set_leaves(self, *leaves):
        self.tree["leaf"] = [{"address": leaf.address} for leaf in leaves]
        self.root.apply()
        wait_for(lambda: self.shown()["leaves-up"] == len(leaves), "the new leaves")

    def shown(self):
        return self.root.show("tunnels", "video")["p2mp-tunnels"][0]

    @contextlib.contextmanager
    def streams(self, listeners):
        with contextlib.ExitStack() as stack:
            streams = [stack.enter_context(UdpStream(self.sender, each, GROUP, rate_pps=300))
                       for each in listeners]
            for stream in streams:
                stream.wait_flowing()
            yield streams
            for stream in streams:
                stream.wait_flowing()


@pytest.fixture(scope="module")
def network(module_lab):
    return Network(module_lab, **{"leaves-per-message": "many"})


def marked(capture):
    return [frame for frame in capture.frames() if UDP_MARK in frame]


def test_tshark_finds_no_fault_in_the_messages_of_a_tree(network, tmp_path):
    frames = [frame for capture in network.captures for frame in capture.frames()]
    dissections = tshark.dissect(tshark.write_pcap(tmp_path / "tree.pcap", frames))
    assert [each.faults() for each in dissections if each.faults()] == []
    assert max(len(each.message.get("leaves", ())) for each in dissections) == 3


@pytest.mark.parametrize("group, mac, ttl_offset", [(GROUP, "01005e010107", 22),
                                                    (GROUP6, "333380000007", 21)])
@pytest.mark.parametrize("local", [False, True], ids=["transit", "local"])
def test_each_receiver_gets_each_packet_once_and_each_link_one_copy(network, group, mac, ttl_offset,
                                                                    local):
    heard = [listener.interfaces[0].capture() for listener in network.listeners]
    for capture in network.captures:
        capture.clear()
    source = network.root if local else network.sender
    own = source.address6 if ":" in group else source.address
    for listener in network.listeners:
        assert udp_transfer(source, listener, group, count=50, source_address=own).intact

    for capture in network.captures:
        assert [len(label_stack(frame)) for frame in marked(capture)] == [1] * 150
    for capture, routers in zip(heard, (3, 4, 3)):
        frames = marked(capture)
        assert [frame[:6].hex() for frame in frames] == [mac] * 150
        assert {frame[ttl_offset] for frame in frames} == {GROUP_TTL - routers + local}


def test_a_leaf_router_can_listen_itself_and_other_groups_stay_out(network):
    assert udp_transfer(network.sender, network.leaves[0], GROUP).intact
    assert udp_transfer(network.sender, network.listeners[0], "232.129.2.7").received == 0


def test_each_branch_has_a_counter(network):
    def counts():
        [entry] = network.routers[1].show("forwarding")["entries"]
        return [each["packets"] for each in (entry, *entry["paths"])]

    before = counts()
    udp_transfer(network.sender, network.listeners[0], GROUP, count=30)
    assert [after - was for after, was in zip(counts(), before)] == [30] * 3


def test_show_draws_the_tree(network):
    drawing = network.root.ctl("show", "tunnels", "video").stdout.split("\n\n")[-1].splitlines()
    assert drawing[1].startswith("└─ 192.0.2.2  (to-r2, label 1")
    assert drawing[:1] + drawing[2:] == ["192.0.2.1",
                                         "   ├─ 192.0.2.3  bud",
                                         "   │  └─ 192.0.2.4  leaf",
                                         "   └─ 192.0.2.5  leaf"]
    assert "3 of 3" in network.root.ctl("show", "tunnels").stdout
    roles = {row["leaf"]: row["role"] for row in network.leaves[0].show("lsps")["sub-lsps"]}
    assert sorted(roles) == ["192.0.2.3", "192.0.2.4"] and len(set(roles.values())) == 2


def test_compute_routes_the_same_tree_offline(network):
    result = json.loads(network.root.ctl("compute", network.root.config_file, "--json").stdout)
    assert [leaf["hops"] for leaf in result["p2mp-tunnels"][0]["leaves"]] == [
        leaf["hops"] for leaf in network.shown()["leaves"]]


def test_grafting_pruning_replacing_and_restarts_lose_nothing_at_the_other_leaves(lab):
    network = Network(lab)
    r1, r2, r3, r4, r5, r6 = network.routers
    with network.streams(network.listeners[1:2]) as [stream]:
        network.set_leaves(r4)
        wait_for(lambda: not r5.show("lsps")["sub-lsps"], "the branch to go")
        assert udp_transfer(network.sender, network.listeners[0], GROUP).received == 0
        network.set_leaves(r3, r4, r5, r6)
    assert stream.intact, stream

    with network.streams(network.listeners) as streams:
        lsp_id = network.shown()["lsp-id"]
        for router in r1, r2, r3, r4:
            router.kill()
            streams[0].wait_flowing()
            router.start()
        r1.wait_up()
        assert network.shown()["lsp-id"] == lsp_id
        r1.ctl("resetup", "video")
        wait_for(lambda: network.shown()["lsp-id"] != lsp_id, "the new tree")
    assert all(stream.intact for stream in streams), streams


def test_a_cut_branch_is_repaired_locally(lab):
    network = Network(lab, **{"fast-reroute": {}})
    r1, r2, _, _, r5, r6 = network.routers

    def protection():
        return next(row["protection"] for row in r2.show("lsps")["sub-lsps"]
                    if row["leaf"] == r5.address)

    wait_for(lambda: protection() == "link", "the bypass")
    r1.kill()
    r1.agent = None
    with network.streams(network.listeners) as streams:
        r2.to(r5).link.cut()
        wait_for(lambda: protection() == "in-use", "the repair")
    assert streams[0].intact and streams[1].intact, streams
    assert not streams[2].duplicated


def captured_paths(pcap):
    """The first Path of a tree that goes to each next hop, with tshark's view of it."""
    for frame, each in zip(tshark.frames(pcap), tshark.dissect(pcap)):
        if each.message["type"] == wire.PATH and "leaves" in each.message:
            yield frame[each.ip_offset:], each.message


def text(number):
    return inet_ntoa(number.to_bytes(4, "big"))


@pytest.mark.parametrize("name", ["freertr-p2p-p2mp-r1-r2", "freertr-p2p-p2mp-r2-r3",
                                  "td-rsvp_session-p2p-p2mp"])
def test_a_captured_path_is_answered_as_its_leaf(lab, shared, name):
    packet, path = next(captured_paths(shared / f"captures/{name}.pcap"))
    leaf, hop = path["leaves"][0], text(path["hop"]["address"])
    route = [text(each["address"]) for each in path.get("explicit_route", [])]
    router, peer = lab.router(text(leaf)), lab.node("peer")
    peer.address = text(path["sender"]["address"])
    link = lab.link(peer, router, core=True, kbps=10_000_000,
                    cidrs=([f"{hop}/24"], [f"{hop.rpartition('.')[0]}.250/24"]))
    router.ip(*(f"address replace {each}/32 dev lo" for each in route if each != hop))
    document = router.config()
    del document["ietf-network:networks"]
    router.start(document)

    capture = link.a.capture()
    checksum = (packet[0] & 15) * 4 + 2  # one capture's are wrong
    link.a.inject(bytes.fromhex((link.b.mac + link.a.mac).replace(":", "")) + b"\x08\x00" +
                  packet[:checksum] + bytes(2) + packet[checksum + 2:])
    frame = capture.wait(lambda frame: frame[12:14] == b"\x08\x00" and frame[23] == wire.PROTOCOL
                         and frame[14] == 0x45 and frame[35] == RESV, "a Resv")
    [answer] = tshark.dissect(tshark.write_pcap(lab.directory / "resv.pcap", [frame]))
    [flow] = answer.message["flows"]
    assert answer.faults() == []
    assert (answer.message["session"], flow["filter"]) == (path["session"], path["sender"])
    assert flow["leaves"] == [leaf] and router.label_entry(flow["label"])
