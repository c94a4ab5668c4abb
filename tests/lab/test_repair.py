"""Carrier loss under traffic on networks.LADDER: local repair, then make-before-break.

A stopped head end cannot move its tunnel, so what arrives meanwhile was saved by the bypass.
"""

import contextlib
import signal

from vm import UdpStream, label_stack, networks, tcp_transfer, udp_transfer, wait_for
from vm.traffic import UDP_MARK

TUNNEL = "to-r3"


def start(lab, protect):
    routers, h1, h2 = networks.ladder(lab, tap=True)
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
