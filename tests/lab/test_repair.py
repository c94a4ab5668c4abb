"""Failures under traffic on networks.LADDER: local repair, then make-before-break.

A stopped head end cannot move its tunnel, so what arrives meanwhile was saved by the bypass.
"""

import contextlib
import signal

import pytest

from vm import (Link, UdpStream, config, label_stack, networks, tcp_transfer, udp_transfer,
                wait_for)
from vm.traffic import UDP_MARK

TUNNEL = "to-r3"


def start(lab, protect, prepare=None):
    routers, h1, h2 = networks.ladder(lab, tap=True)
    if prepare:
        prepare(*routers)
    networks.join(h1, h2, protect=protect)
    lab.start()
    r1, r2, r3 = routers[:3]
    tunnel = r1.tunnel_state(TUNNEL)
    assert tunnel["path"] == [r1.address, r2.address, r3.address]
    if protect:
        r1.wait_protected(tunnel)
        r2.wait_protected(tunnel)
    return routers, h1, h2, tunnel


@contextlib.contextmanager
def stopped(*routers):
    for router in routers:
        router.agent.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        for router in routers:
            router.agent.send_signal(signal.SIGCONT)


def wait_path(*routers):
    expected = [router.address for router in routers]
    wait_for(lambda: routers[0].tunnel_path(TUNNEL) == expected, f"the path {routers}")


def stream_labels(capture):
    return [each.label for each in label_stack(capture.wait(lambda frame: UDP_MARK in frame))]


def test_transit_repairs_onto_its_bypass_then_the_head_moves_without_loss(lab):
    (r1, r2, r3, r4, r5), h1, h2, old = start(lab, "link")
    bypass_link = r2.to(r4).link.capture()

    with stopped(r1):
        with UdpStream(h1, h2, h2.address) as repairing:
            repairing.wait_flowing()
            r2.to(r3).link.cut()
            repairing.wait_flowing()
        assert not repairing.duplicated and not repairing.corrupt
        assert r2.lsp_state(old)["protection"] == "in-use"
        # r3 asked for no label, so the bypass's is the only one.
        bypass, = (each for each in r2.own_state("bypasses")["bypass"]
                   if each["path"] == [r2.address, r4.address, r5.address, r3.address])
        assert stream_labels(bypass_link) == [bypass["out-label"]]

        with UdpStream(h1, h2, h2.address) as moving:
            moving.wait_flowing()
            r1.agent.send_signal(signal.SIGCONT)
            wait_path(r1, r4, r5, r3)
            wait_for(lambda: r2.lsp_state(old) is None, "the old LSP's tear")
            moving.wait_flowing()
    assert moving.intact, moving

    new = r1.tunnel_state(TUNNEL)
    assert new["tunnel-id"] == old["tunnel-id"] and new["lsp-id"] != old["lsp-id"]
    r3.wait_up()
    assert tcp_transfer(h1, h2, h2.address).intact


def test_head_repairs_onto_its_bypass_then_moves_without_loss(lab):
    (r1, r2, r3, r4, r5), h1, h2, old = start(lab, "link")
    bypass_link = r1.to(r4).link.capture()

    # No new LSP can be signalled while r4's agent is stopped, but r4 still forwards.
    with stopped(r4):
        with UdpStream(h1, h2, h2.address) as repairing:
            repairing.wait_flowing()
            r1.to(r2).link.cut()
            repairing.wait_flowing()
        repaired = r1.tunnel_state(TUNNEL)
        assert (repaired["lsp-id"], repaired["protection"]) == (old["lsp-id"], "in-use")
        # RFC 4090 section 3.2: under the bypass's label is the one that the merge point expects.
        assert stream_labels(bypass_link)[1:] == [old["out-label"]]
        assert udp_transfer(r1, h2, h2.address6).intact

        with UdpStream(h1, h2, h2.address) as moving:
            moving.wait_flowing()
            r4.agent.send_signal(signal.SIGCONT)
            wait_path(r1, r4, r5, r3)
            moving.wait_flowing()
    assert moving.intact, moving


def start_with_bfd(lab, protect, hop):
    """BFD at 3 x 50 ms on the tunnel's link number `hop`. Also returns that link's near end."""
    def prepare(*routers):
        routers[hop].to(routers[hop + 1]).link.bfd_ms = 50

    routers, h1, h2, tunnel = start(lab, protect, prepare)
    routers[hop].wait_bfd(routers[hop + 1])
    return routers, h1, h2, routers[hop].to(routers[hop + 1])


def survive(h1, h2, out, fail, detour):
    """The stream leaves by `out` until `fail` is called, and then arrives by way of `detour`."""
    before, after = out.link.capture(), detour.link.capture()
    with UdpStream(h1, h2, h2.address) as stream:
        stream.wait_flowing()
        stream_labels(before)
        after.clear()
        fail()
        labels = stream_labels(after)
        stream.wait_flowing()
    assert not stream.duplicated and not stream.corrupt
    return labels


AT_EACH_HOP = pytest.mark.parametrize("hop", [0, 1], ids=["head", "transit"])


@pytest.mark.parametrize("physical", [False, True], ids=["veth", "physical"])
def test_carrier_loss_is_repaired_while_the_event_loop_is_blocked(lab, physical):
    r1, r2, r3 = lab.routers(3)
    link = lab.link(r1, r2, tap=True, physical=physical)
    lab.link(r1, r3, tap=True)
    lab.link(r3, r2)
    h1, h2 = lab.host(r1), lab.host(r2)
    r1.tunnel("t", r2, h2.prefixes, protect="link")
    lab.start()
    r1.wait_protected(r1.tunnel_state("t"))
    with r1.loop_blocked():
        survive(h1, h2, link.a, link.cut, r1.to(r3))
        assert "is down" not in r1.log()


def test_a_loss_of_carrier_that_ended_while_no_agent_ran_is_forgotten(lab):
    (r1, r2), _, h2 = networks.line(lab, 2)
    r1.static_lsp("in", h2.prefixes[0], "impose-and-forward", via=r2, label=100)
    r1.start()

    def alive():
        return r1.own_state("next-hops")["next-hop"][0]["alive"]

    wait_for(alive, "the next hop")
    r1.to(r2).link.cut()
    wait_for(lambda: not alive(), "its death")
    r1.kill()
    r1.to(r2).link.mend()
    r1.start()
    wait_for(alive, "its return")


@AT_EACH_HOP
def test_silent_loss_is_repaired_and_then_the_head_moves(lab, hop):
    (r1, r2, r3, r4, r5), h1, h2, out = start_with_bfd(lab, "link", hop)
    with stopped(r4):
        survive(h1, h2, out, out.link.silence, out.node.to(r4))
        tunnel = r1.tunnel_state(TUNNEL)
        wait_for(lambda: out.node.lsp_state(tunnel)["protection"] == "in-use", "the repair")
    assert out.operational()
    wait_path(r1, r4, r5, r3)
    assert udp_transfer(h1, h2, h2.address).intact


@AT_EACH_HOP
def test_silent_loss_is_repaired_by_a_router_whose_agent_was_killed(lab, hop):
    (*_, r4, _), h1, h2, out = start_with_bfd(lab, "link", hop)
    with UdpStream(h1, h2, h2.address) as stream:
        stream.wait_flowing()
        out.node.kill()
        stream.wait_flowing(600)  # four detection times
    assert stream.intact, stream
    survive(h1, h2, out, out.link.silence, out.node.to(r4))


def die(router, how):
    router.kill()
    for interface in router.interfaces:
        how(interface.link)


@pytest.mark.parametrize("how", [Link.cut, Link.silence], ids=["carrier", "silent"])
def test_the_head_repairs_round_a_dead_router(lab, how):
    (r1, r2, r3, r4, r5), h1, h2, out = start_with_bfd(lab, "node", 0)
    wait_for(lambda: r1.tunnel_state(TUNNEL)["protection"] == "node", "a bypass round r2")
    with stopped(r4):
        # r3, the merge point, asked for no label, so the bypass's is the only one.
        assert len(survive(h1, h2, out, lambda: die(r2, how), r1.to(r4))) == 1
    wait_path(r1, r4, r5, r3)
    assert udp_transfer(h1, h2, h2.address).intact


def test_a_transit_repairs_round_a_dead_router_with_the_label_of_the_one_after(lab):
    """h1 - r1 - r2 - r3 - r4 - r5 - h2, and r2 - r6 - r4."""
    (r1, r2, r3, r4, r5), h1, h2 = networks.line(lab, 5, tap=True)
    r6 = lab.router()
    lab.link(r2, r6, metric=20, tap=True)
    lab.link(r6, r4, metric=20)
    r2.to(r3).link.bfd_ms = 50
    r1.tunnel(TUNNEL, r5, h2.prefixes, protect="node")
    lab.start()
    tunnel = r1.tunnel_state(TUNNEL)
    wait_for(lambda: r2.lsp_state(tunnel)["protection"] == "node", "a bypass round r3")
    r2.wait_bfd(r3)
    with stopped(r1):
        labels = survive(h1, h2, r2.to(r3), lambda: die(r3, Link.silence), r2.to(r6))
        assert labels[1:] == [r4.lsp_state(tunnel)["in-label"]]
    wait_path(r1, r2, r6, r4, r5)
    assert udp_transfer(h1, h2, h2.address).intact


def test_a_repaired_lsp_reverts_without_loss(lab):
    def prepare(r1, r2, *others):
        r2.rsvp |= config.revert_delay(1)

    (r1, r2, r3, r4, r5), h1, h2, tunnel = start(lab, "link", prepare)
    link = r2.to(r3).link
    with stopped(r1):
        survive(h1, h2, link.a, link.cut, r2.to(r4))
        wait_for(lambda: r2.lsp_state(tunnel)["protection"] == "in-use", "the repair")
        with UdpStream(h1, h2, h2.address) as stream:
            stream.wait_flowing()
            link.mend()
            back = link.capture()
            wait_for(lambda: r2.lsp_state(tunnel)["protection"] == "link", "the revert")
            stream_labels(back)
            stream.wait_flowing()
    assert stream.intact, stream


def test_a_configured_bypass_repairs_and_no_other_is_built(lab):
    (r1, r2, r3, r4, r5), h1, h2 = networks.ladder(lab, tap=True)
    r1.tunnel(TUNNEL, r3, h2.prefixes, protect="link")
    r2.tunnel("by-hand", r3)
    document = r2.config()
    entry, = (each for each in document["ietf-te:te"]["ietf-te-device:interfaces"]["interface"]
              if each["interface"] == r2.to(r3).name)
    entry["ietf-rsvp-te-mpls:rsvp-te-frr-backups"] = {
        "static-backups": {"static-backup": [{"backup-tunnel-name": "by-hand"}]}}
    r2.write_config(document)
    lab.start()
    r2.wait_protected(r1.tunnel_state(TUNNEL))
    assert r2.tunnel_path("by-hand") == [r2.address, r4.address, r5.address, r3.address]
    assert not [each for each in r2.own_state("bypasses").get("bypass", [])
                if each["name"] != "by-hand"]
    with stopped(r1):
        labels = survive(h1, h2, r2.to(r3), r2.to(r3).link.cut, r2.to(r4))
    assert labels == [r2.tunnel_state("by-hand")["out-label"]]


def test_a_repaired_lsp_that_cannot_move_outlives_its_refresh_lifetime_with_no_ip_routes(lab):
    """h1 - r1 - r2 - r3 - r4 - h2, and r2 - r5 - r6 - r3, which is too thin to move to."""
    (r1, r2, r3, r4), h1, h2 = networks.line(lab, 4, tap=True)
    r5, r6 = lab.routers(2)
    for near, far in (r2, r5), (r5, r6), (r6, r3):
        lab.link(near, far, kbps=1, tap=True)
    for router in r1, r2, r3, r4, r5, r6:
        router.rsvp |= config.refresh(1, misses=2)
    r1.tunnel(TUNNEL, r4, h2.prefixes, protect="link")
    lab.start()
    tunnel = r1.tunnel_state(TUNNEL)
    r2.wait_protected(tunnel)
    assert r3.run("ip", "route", "get", r2.address, check=False).returncode != 0
    survive(h1, h2, r2.to(r3), r2.to(r3).link.cut, r2.to(r5))

    # RFC 2205 section 3.7: state lives (2 + 0.5) x 1.5 x 1 s, so this is three lifetimes.
    stream = udp_transfer(h1, h2, h2.address, count=2250, rate_pps=200)
    assert stream.intact, stream
    assert r1.tunnel_state(TUNNEL)["lsp-id"] == tunnel["lsp-id"]
    assert r2.lsp_state(tunnel)["protection"] == "in-use"


def test_an_unprotected_tunnel_is_signalled_anew_round_the_failure(lab):
    (r1, r2, r3, r4, r5), h1, h2, _ = start(lab, None)
    r2.to(r3).link.cut()
    wait_path(r1, r4, r5, r3)
    r1.wait_up()
    assert udp_transfer(h1, h2, h2.address).intact


def test_a_tunnel_with_no_way_round_goes_down_and_returns_with_its_link(lab):
    (r1, r2, _), h1, h2 = networks.line(lab, 3)
    networks.join(h1, h2, protect="link")
    lab.start()
    r1.to(r2).link.cut()
    wait_for(lambda: not r1.tunnel_state(TUNNEL)["up"], "the tunnel to go down")
    assert "no path" in r1.tunnel_state(TUNNEL)["reason"]
    wait_for(lambda: r1.run("ip", "route", "get", h2.address, check=False).returncode != 0,
             "its route to go")

    r1.to(r2).link.mend()
    r1.wait_up()
    assert udp_transfer(h1, h2, h2.address).intact
