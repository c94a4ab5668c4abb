r"""What goes into a tunnel, and how big it is, as seen on the wire.

    h1 --- r1 --- 10 --- r2 --- 10 --- r3 --- r5 --- h2       r1's links are tapped
             \                        /
              +--- 15 --- r4 --- 15 -+
"""

import json

import pytest

from vm import UdpStream, label_stack, udp_transfer, wait_for
from vm.traffic import UDP_MARK

FORWARDING = "ietf-te-mpls:forwarding"


@pytest.fixture
def network(lab):
    routers = r1, r2, r3, r4, r5 = lab.routers(5)
    for near, far, metric in (r1, r2, 10), (r2, r3, 10), (r1, r4, 15), (r4, r3, 15), (r3, r5, 10):
        lab.link(near, far, metric=metric, tap=near is r1)
    h1, h2 = lab.host(r1), lab.host(r5)
    r3.ip(f"route add {h2.prefixes[0]} via {r5.to(r3).address}",
          f"route add {h2.prefixes[1]} via {r5.to(r3).address6}")
    return routers, h1, h2


def through(router):
    return {"primary-paths": {"primary-path": [{"name": "p", "explicit-route-objects-always": {
        "route-object-include-exclude": [
            {"index": 1, "numbered-node-hop": {"node-id": router.address}}]}}]}}


def take_stacks(capture):
    stacks = [label_stack(frame) for frame in capture.frames() if UDP_MARK in frame]
    capture.clear()
    return stacks


def two_tunnels(lab, network, first, second):
    (r1, r2, r3, r4, r5), h1, h2 = network
    r1.tunnel("a", r3, h2.prefixes).update(through(r2) | {FORWARDING: first})
    r1.tunnel("b", r3, h2.prefixes).update(through(r4) | {FORWARDING: second})
    lab.start()
    wait_for(lambda: [each["tunnels"] for each in r1.show("routes")["routes"]] == [["a", "b"]] * 2)
    return r1.to(r2).link.capture(), r1.to(r4).link.capture()


def test_a_shortcut_labels_what_lies_beyond_its_tail_and_spares_other_routes(lab, network):
    (r1, r2, r3, r4, r5), h1, h2 = network
    r1.ip(f"route add {h2.prefixes[0]} via {r2.to(r1).address} metric 20 proto ospf")
    r1.tunnel("t", r3)["ietf-te-mpls:tunnel-igp-shortcut"] = {"routing-afs": ["ipv4"]}
    r1.te = {"globals": {"mplsted:igp-shortcuts": True}}
    document = r1.config()
    for node in document["ietf-network:networks"]["network"][0]["node"]:
        if node["node-id"] == "r5":
            node["mplsted:prefixes"] = h2.prefixes
    r1.write_config(document)
    lab.start()
    wait_for(lambda: [each["prefix"] for each in sorted(r1.show("routes")["routes"], key=str)] ==
             [h2.prefixes[0], r3.prefixes[0], r5.prefixes[0]])
    wire = r1.to(r2).link.capture()
    assert udp_transfer(h1, h2, h2.address, count=10).intact
    assert [stack[0].label for stack in take_stacks(wire)] == [
        r1.tunnel_state("t")["out-label"]] * 10

    def metrics():
        return [each.get("metric", 0) for each in r1.ip_json(f"route show {h2.prefixes[0]}")]

    static = f"{h2.prefixes[0]} via {r2.to(r1).address} metric 1024"
    r1.ip(f"route add {static}")
    wait_for(lambda: metrics() == [20, 1024], "the shortcut to yield to a static route")
    r1.ip(f"route del {static}")
    wait_for(lambda: metrics() == [19, 20], "the shortcut to return")
    [tunnel] = document["ietf-te:te"]["tunnels"]["tunnel"]
    tunnel["admin-state"] = "ietf-te:tunnel-admin-down"
    r1.apply(document)
    wait_for(lambda: metrics() == [20])


def test_a_prefix_keeps_its_route_from_shortcut_to_listed_and_back(lab, network):
    (r1, r2, r3, r4, r5), h1, h2 = network
    for name in "ab":
        r1.tunnel(name, r3)[FORWARDING] = {"load-share": 1}
    r1.te = {"globals": {"mplsted:igp-shortcuts": True}}
    lab.start()
    for prefixes, metric in ([], 19), (r5.prefixes[:1], 0), ([], 19):
        for tunnel in r1.tunnels:
            tunnel["mplsted:prefixes"] = prefixes
        r1.apply()
        wait_for(lambda: [each.get("metric", 0)
                          for each in r1.ip_json(f"route show {r5.address}")] == [metric])


def test_load_share_spreads_flows_by_weight_and_outlives_the_agent(lab, network):
    (r1, r2, r3, r4, r5), h1, h2 = network
    wires = two_tunnels(lab, network, {"load-share": 3}, {"load-share": 1})
    for source, address in [(h1, h2.address), (r1, h2.address), (h1, h2.address6)] * 100:
        assert udp_transfer(source, h2, address, count=2).intact
    by_r2, by_r4 = (len(take_stacks(wire)) for wire in wires)
    # 300 flows, of which 225 are expected, with a standard deviation of 7.5.
    assert by_r2 + by_r4 == 600 and by_r2 % 2 == 0 and 188 <= by_r2 / 2 <= 262
    assert [int(r1.tunnel_state(name)["packets"]) for name in "ab"] == [by_r2, by_r4]
    with UdpStream(h1, h2, h2.address) as stream:
        stream.wait_flowing()
        r1.kill()
        r1.start()
        r1.wait_up()
        stream.wait_flowing()
    assert stream.intact, stream
    r1.to(r2).link.cut()
    wait_for(lambda: not r1.tunnel_state("a")["up"])
    assert all(udp_transfer(h1, h2, h2.address, count=1).intact for _ in range(20))


def test_policy_class_picks_the_tunnel_by_dscp(lab, network):
    (r1, r2, r3, r4, r5), h1, h2 = network
    usual, voice = two_tunnels(lab, network, {}, {"policy-class": 5})
    for address in h2.address, h2.address6:
        for dscp, taken, other in (46, voice, usual), (0, usual, voice), (26, usual, voice):
            assert udp_transfer(h1, h2, address, count=5, dscp=dscp).intact
            assert [stack[0].traffic_class for stack in take_stacks(taken)] == [dscp >> 3] * 5
            assert not take_stacks(other)
    index = r1.tunnel_state("b")["index"]
    assert f"tunnel {index} for class 5" in r1.ctl("show", "forwarding").stdout
    r1.to(r4).link.cut()
    wait_for(lambda: not r1.tunnel_state("b")["up"])
    assert udp_transfer(h1, h2, h2.address, dscp=46).intact


def test_a_binding_label_is_swapped_for_the_tunnels_own(lab, network):
    (r1, r2, r3, r4, r5), h1, h2 = network
    r4.static_lsp("in", h2.prefixes[0], "impose-and-forward", via=r1, label=777)
    r1.tunnel("t", r5)[FORWARDING] = {"binding-label": 777}
    lab.start()
    before, after = r1.to(r4).link.capture(), r1.to(r2).link.capture()
    with UdpStream(r4, h2, h2.address, source_address=r4.address) as stream:
        stream.wait_flowing()
        first_label = r1.tunnel_state("t")["out-label"]
        r1.ctl("resetup", "t")
        second_label = wait_for(lambda: {r1.tunnel_state("t")["out-label"]} - {first_label}).pop()
        stream.wait_flowing()
    assert stream.intact, stream
    assert {stack[0].label for stack in take_stacks(before)} == {777}
    assert {(len(stack), stack[0].label) for stack in take_stacks(after)} == {
        (1, first_label), (1, second_label)}


def test_rising_traffic_raises_the_reservation_and_leaves_the_thin_link(lab, network):
    (r1, r2, r3, r4, r5), h1, h2 = network
    r2.to(r3).link.kbps = 4000
    r1.tunnel("t", r3, h2.prefixes)["ietf-te-mpls:bandwidth-mpls"] = {
        "specification-type": "auto",
        "auto-bandwidth": {"enabled": True, "min-bw": "1000", "max-bw": "50000",
                           "adjust-interval": 2, "mplsted:sample-interval": 1}}
    lab.start()
    assert r1.tunnel_path("t")[1] == r2.address
    with UdpStream(h1, h2, h2.address, size=1000) as stream:
        wait_for(lambda: r1.tunnel_path("t")[1] == r4.address, "the tunnel to move")
        # 1,000 packets a second, of 1,028 bytes and their framing.
        wait_for(lambda: 7500 < int(r4.interface_state(r4.to(r3))["reserved-bandwidth"]) < 9500)
        stream.wait_flowing()
    assert stream.intact, stream
    assert r1.show("performance", "t")["auto-bandwidth"][0]["last-adjustment"] == "interval"
    wait_for(lambda: r1.tunnel_path("t")[1] == r2.address, "the tunnel to shrink and return")


def test_probes_ride_the_lsp_and_measure_delay_and_loss(lab, network):
    (r1, r2, r3, r4, r5), h1, h2 = network
    r1.tunnel("t", r3)
    r3.tunnel("back", r1, r1.prefixes).update(through(r4))
    for router in r1, r2, r3:
        router.te = {"ietf-te-mpls:performance-thresholds": {
            "throttle": {"measure-interval": 1, "threshold-out": {"two-way-packet-loss": "50"}},
            "mplsted:probes": {"interval": 50, "clocks-synchronized": router is not r2}}}
    lab.start()
    wire = r1.to(r2).link.capture()

    def measured(kind, name):
        return next((each for each in r1.show("performance")[kind] if each["name"] == name), {})

    tunnel = wait_for(lambda: "one-way-delay-us" in (seen := measured("tunnels", "t")) and seen)
    assert 0 < tunnel["one-way-min-delay-us"] < tunnel["two-way-max-delay-us"] < 1_000_000
    label = r1.tunnel_state("t")["out-label"]
    wire.wait(lambda frame: [each.label for each in label_stack(frame)] == [label] and
              frame[40:42] == (862).to_bytes(2, "big"))
    link = wait_for(lambda: "two-way-delay-us" in (it := measured("interfaces", "to-r2")) and it)
    assert "one-way-delay-us" not in link
    assert "two-way-delay-us" not in measured("interfaces", "to-r4")
    lsp = json.dumps(r1.state("ietf-te:te/tunnels/tunnel=t/primary-paths"))
    assert '"two-way-delay-normality": "normal"' in lsp
    r1.to(r2).link.silence()
    # The most that the model, like the IGPs, can say.
    wait_for(lambda: measured("tunnels", "t").get("two-way-packet-loss-percent") == 50.331642)
    assert measured("tunnels", "t")["abnormal"] == ["two-way-packet-loss"]
    assert "50.3%" in r1.ctl("show", "performance").stdout
