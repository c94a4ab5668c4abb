"""Path protection under traffic, and what protection and restart put on the wire.

On networks.LADDER the primary path from r1 to r3 is through r2, and the standby through r4 and r5.
"""

import struct

import pytest
import tshark

from vm import UdpStream, config, label_stack, networks, udp_transfer, wait_for
from vm.traffic import UDP_MARK

TUNNEL = "to-r3"
PATH, HELLO, RECOVERY_PATH = 1, 20, 30  # message types: RFC 2205, 3209 and 5063
RECOVERY_LABEL, RESTART_CAP, CAPABILITY = 34, 131, 134  # classes: RFC 3473 and 5063


def path_protection(head):
    return head.tunnel_state(TUNNEL)["path-protection"]


def wait_all_paths_up(head):
    wait_for(lambda: [path["up"] for path in path_protection(head)["path"]] == [True, True],
             "both paths")


def start(lab, **protection):
    routers, h1, h2 = networks.ladder(lab, tap=True)
    r1, _, r3, *_ = routers
    r1.tunnel(TUNNEL, r3, h2.prefixes)["protection"] = {"enable": True, **protection}
    lab.start()
    wait_all_paths_up(r1)
    return routers, h1, h2


def wait_leaving(stream, out):
    """Waits until the stream arrives by way of `out`, and returns its labels there."""
    frame = out.link.capture().wait(lambda frame: UDP_MARK in frame, f"the stream on {out.name}")
    stream.wait_flowing()
    return [each.label for each in label_stack(frame)]


def test_a_manual_switch_and_its_clearing_lose_nothing(lab):
    (r1, r2, r3, r4, r5), h1, h2 = start(lab)
    with UdpStream(h1, h2, h2.address) as stream:
        wait_leaving(stream, r1.to(r2))
        r1.ctl("protection", TUNNEL, "manual")
        wait_leaving(stream, r1.to(r4))
        assert path_protection(r1)["last-switch-reason"] == "manual-switch"
        r1.ctl("protection", TUNNEL, "clear")
        wait_leaving(stream, r1.to(r2))
    assert stream.intact, stream


def test_the_standby_takes_over_from_a_far_failure(lab):
    (r1, r2, r3, r4, r5), h1, h2 = start(lab, **{"protection-reversion-disable": True})
    standby = path_protection(r1)["path"][1]
    assert standby["routers"] == [r1.address, r4.address, r5.address, r3.address]
    with UdpStream(h1, h2, h2.address) as stream:
        wait_leaving(stream, r1.to(r2))
        r2.to(r3).link.cut()
        wait_leaving(stream, r1.to(r4))
    assert r1.tunnel_state(TUNNEL)["lsp-id"] == standby["lsp-id"]
    assert path_protection(r1)["last-switch-reason"] == "signal-fail"


def two_ways(lab):
    """h1 - r1 - r2 - r3 - h2, and a dearer r1 - r4 - r3."""
    (r1, r2, r3), h1, h2 = networks.line(lab, 3, tap=True)
    r4 = lab.router()
    lab.link(r1, r4, metric=20, tap=True)
    lab.link(r4, r3, metric=20)
    return (r1, r2, r3, r4), h1, h2


def fail_and_revert(r1, r2, r4, h1, h2):
    """Returns the labels on the standby."""
    with UdpStream(h1, h2, h2.address) as stream:
        wait_leaving(stream, r1.to(r2))
        r1.to(r2).link.cut()
        labels = wait_leaving(stream, r1.to(r4))
    wait_for(lambda: path_protection(r1).get("last-switch-reason") == "signal-fail", "the switch")
    with UdpStream(h1, h2, h2.address) as stream:
        wait_leaving(stream, r1.to(r4))
        r1.to(r2).link.mend()
        wait_for(lambda: path_protection(r1)["last-switch-reason"] == "revert", "the revert", 30)
        wait_leaving(stream, r1.to(r2))
    assert stream.intact, stream
    return labels


def test_the_revert_from_a_standby_loses_nothing(lab):
    (r1, r2, r3, r4), h1, h2 = two_ways(lab)
    # Held to r2, the primary cannot come back by the other way before the link does.
    r1.tunnel(TUNNEL, r3, h2.prefixes).update({
        "protection": {"enable": True, "wait-to-revert": 1},
        "primary-paths": {"primary-path": [{
            "name": "primary", "explicit-route-objects-always": {"route-object-include-exclude": [
                {"index": 1, "numbered-node-hop": {"node-id": r2.address}}]}}]}})
    lab.start()
    wait_all_paths_up(r1)
    fail_and_revert(r1, r2, r4, h1, h2)


def test_a_static_tunnel_moves_to_its_static_standby_and_reverts_without_loss(lab):
    (r1, r2, r3, r4), h1, h2 = two_ways(lab)
    tunnel = r1.tunnel(TUNNEL, r3, h2.prefixes)
    del tunnel["ietf-rsvp-te:session-attribute"]
    tunnel["protection"] = {"enable": True, "wait-to-revert": 1}
    for kind, via, label in ("primary", r2, 200), ("secondary", r4, 400):
        lsp = r1.static_lsp(kind, "", "impose-and-forward", via=via, label=label)
        del lsp["config"]["in-segment"]
        via.static_lsp(kind, label, "pop-and-forward", via=r3)
        tunnel[f"{kind}-paths"] = {
            f"{kind}-path": [{"name": kind, "ietf-te-mpls:static-lsp-name": kind}]}
    lab.start()
    wait_all_paths_up(r1)
    assert fail_and_revert(r1, r2, r4, h1, h2) == [400]
    assert r3.show("lsps")["lsps"] == []


def test_the_standby_takes_over_from_silent_loss_with_the_heads_agent_killed(lab):
    (r1, r2, r3, r4), h1, h2 = two_ways(lab)
    r1.to(r2).link.bfd_ms = 50
    r1.tunnel(TUNNEL, r3, h2.prefixes)["protection"] = {"enable": True}
    lab.start()
    wait_all_paths_up(r1)
    r1.wait_bfd(r2)
    r1.kill()
    with UdpStream(h1, h2, h2.address) as stream:
        wait_leaving(stream, r1.to(r2))
        r1.to(r2).link.silence()
        wait_leaving(stream, r1.to(r4))
    assert udp_transfer(h1, h2, h2.address).intact


@pytest.fixture(scope="module")
def wire(module_lab):
    """All the RSVP on a line of three, whose middle router restarts without its records."""
    (r1, r2, r3), _, h2 = networks.line(module_lab, 3, tap=True)
    captures = r1.to(r2).link.capture(), r2.to(r3).link.capture()
    for router in r1, r2, r3:
        router.rsvp |= config.hellos(100)
    r1.tunnel(TUNNEL, r3, h2.prefixes)["mplsted:fast-reroute"] = {
        "bandwidth": "8000", "setup-priority": 5, "hold-priority": 4, "hop-limit": 6}
    module_lab.start()
    label = r1.tunnel_state(TUNNEL)["out-label"]
    for router in r1, r3:
        wait_for(lambda: [each["hellos"] for each in router.show("neighbors")["neighbors"]]
                 == ["up"], f"Hellos at {router}")
    r2.kill()
    (r2.run_dir / "records").unlink(missing_ok=True)
    r2.start()

    def dissections():
        frames = [frame for capture in captures for frame in capture.frames()]
        return tshark.dissect(tshark.write_pcap(module_lab.directory / "wire.pcap", frames))

    wait_for(lambda: r2.show("lsps")["lsps"], "the LSP's return")
    captures[1].wait(lambda frame: is_rsvp(frame, RECOVERY_PATH), "a RecoveryPath")
    return dissections(), label


def is_rsvp(frame, message_type):
    return (frame[12:14] == b"\x08\x00" and frame[23] == 46
            and frame[14 + 4 * (frame[14] & 0xf) + 1] == message_type)


def of_type(dissections, message_type):
    found = [each for each in dissections if each.message["type"] == message_type]
    assert found
    return found


def test_tshark_finds_no_fault_in_any_of_it(wire):
    assert wire[0] and [each.faults() for each in wire[0] if each.faults()] == []


def test_tshark_reads_requests_and_acks_that_offer_graceful_restart(wire):
    hellos = of_type(wire[0], HELLO)
    assert {each.message["hello"]["is_ack"] for each in hellos} == {0, 1}
    assert all(each.message["hello"]["source_instance"] for each in hellos)
    assert all({RESTART_CAP, CAPABILITY} <= set(each.classes) for each in hellos)


def test_tshark_reads_the_configured_fast_reroute_object(wire):
    bytes_per_second, = struct.unpack("!I", struct.pack("!f", 8000 * 125))
    for path in of_type(wire[0], PATH):
        assert path.message["fast_reroute"].items() >= {
            "setup_priority": 5, "hold_priority": 4, "hop_limit": 6,
            "bandwidth": bytes_per_second}.items()


def test_tshark_reads_the_old_labels_in_the_recovery_messages(wire):
    dissections, label = wire
    assert {each.message["recovery_label"] for each in of_type(dissections, PATH)
            if RECOVERY_LABEL in each.classes} == {label}
    # The tail had asked for implicit null.
    assert {each.message["recovery_label"] for each in of_type(dissections, RECOVERY_PATH)} == {3}
