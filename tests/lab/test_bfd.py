"""BFD between real agents, and with FRR's bfdd, at 3 x 50 ms.

    h1 --- r1 === r2      a static LSP's primary, with BFD, through a tap
            \\---- spare   its backup
"""

import json
import os
import socket
import subprocess

import pytest

from vm import BUILD, UdpStream, label_stack, networks, wait_for
from vm.frr import Frr

PRIMARY, BACKUP = 101, 102
EXPIRED, NEIGHBOR_DOWN = "detection-expired", "neighbor-down"


def with_bfd(router, interval=50):
    for interface in router.interfaces:
        interface.link.bfd_ms = interval
    return router.config()


def session(router, interface):
    sessions = router.own_state("bfd").get("session", [])
    return next((each for each in sessions if each["interface"] == interface.name), {})


def wait_session(router, interface, **leaves):
    wanted = {key.replace("_", "-"): value for key, value in leaves.items()}
    wait_for(lambda: wanted.items() <= session(router, interface).items(), f"BFD with {wanted}")
    return session(router, interface)


def wait_shut_down(router, interface, times=1):
    """By the log, as what a peer last said is forgotten when it falls silent."""
    wait_for(lambda: router.log().count("shut down by the peer") >= times, "the peer's AdminDown")
    assert session(router, interface)["state"] == "down"


def wait_up(router, interface, interval=50):
    return wait_session(router, interface, state="up", detection_time=str(3000 * interval))


class Fork:
    """The drawing, with `peer` in r2's place. r1 is not started."""

    def __init__(self, lab, r1, peer, version=4, mtu=1600):
        self.r1, self.h1 = r1, lab.host(r1)
        self.link = lab.link(r1, peer, tap=True, core=False, mtu=mtu, cidrs=(
            ["10.0.1.1/24", "fd00:1::1/64"], ["10.0.1.2/24", "fd00:1::2/64"]))
        spare = lab.link(r1, lab.node("spare"), tap=True, cidrs=(["10.0.2.1/24"], ["10.0.2.2/24"]))
        self.out = self.link.a
        self.ours, self.theirs = (end.address if version == 4 else end.address6
                                  for end in (self.link.a, self.link.b))
        self.paths = [
            {"path-index": 1, "next-hop": self.theirs, "outgoing-interface": self.out.name,
             "outgoing-labels": [PRIMARY]},
            {"path-index": 2, "next-hop": spare.b.address, "outgoing-interface": spare.a.name,
             "outgoing-labels": [BACKUP], "role": "BACKUP"}]
        r1.static_lsp("fork", "203.0.113.0/24", "impose-and-forward")["config"]["paths"] = (
            self.paths)
        self._captures = self.link.capture(), spare.capture()
        self._sender = self.h1.open_socket(socket.AF_INET, socket.SOCK_DGRAM)

    def label(self):
        """The one that r1 pushes now."""
        for capture in self._captures:
            capture.clear()
        self._sender.sendto(b"which way", ("203.0.113.9", 9))
        return wait_for(lambda: [stack[0].label for capture in self._captures
                                 for stack in map(label_stack, capture.frames()) if stack],
                        "a labelled packet")[0]

    def wait_label(self, label):
        wait_for(lambda: self.label() == label, f"label {label}")

    def wait_packets(self, count):
        """Until r1 has sent this many more BFD packets."""
        def ours(frame):
            return frame[6:12].hex(":") == self.out.mac and frame[-30:-28] == (3784).to_bytes(2)

        self._captures[0].clear()
        wait_for(lambda: sum(map(ours, self._captures[0].frames())) >= count, "BFD packets")


def two_agents(lab, **options):
    """Only r1 needs the session."""
    r1, r2 = lab.routers(2)
    fork = Fork(lab, r1, r2, **options)
    r2.start(with_bfd(r2))
    r1.start(with_bfd(r1))
    wait_up(r1, fork.out)
    wait_up(r2, fork.link.b)
    return fork, r1, r2


@pytest.mark.parametrize("version, mtu", [(4, 1600), (6, 9000)], ids=["ipv4-xdp", "ipv6-tc"])
def test_silent_loss_is_repaired_with_the_agent_killed(lab, version, mtu):
    fork, r1, r2 = two_agents(lab, version=version, mtu=mtu)
    r1.kill()
    fork.wait_packets(20)
    assert wait_up(r2, fork.link.b)["flaps"] == 0
    assert fork.label() == PRIMARY

    fork.link.silence()
    fork.wait_label(BACKUP)
    r1.start()
    assert wait_session(r1, fork.out, state="down")["diagnostic"] == EXPIRED
    assert fork.label() == BACKUP
    fork.link.mend()
    fork.wait_label(PRIMARY)


def test_a_next_hop_without_an_interface_is_watched_where_its_route_leads(lab):
    fork, r1, _ = two_agents(lab)
    del fork.paths[0]["outgoing-interface"]
    r1.ctl("apply", r1.write_config(with_bfd(r1)))
    fork.wait_packets(30)
    assert fork.label() == PRIMARY
    fork.link.silence()
    wait_session(r1, fork.out, state="down", flaps=1)
    assert fork.label() == BACKUP


def test_a_session_outlives_a_stall_of_the_sending_thread_at_both_ends(lab):
    fork, r1, r2 = two_agents(lab)
    with r1.thread_asleep("bfd"), r2.thread_asleep("bfd"):
        fork.wait_packets(20)
    assert wait_up(r1, fork.out)["flaps"] == wait_up(r2, fork.link.b)["flaps"] == 0
    lead, relief = (os.sched_getaffinity(r1.thread_id(name)) for name in ("bfd", "bfd-relief"))
    assert lead.isdisjoint(relief) or len(os.sched_getaffinity(0)) == 1


def test_changing_the_interval_flaps_nothing(lab):
    fork, r1, r2 = two_agents(lab)
    for interval in 300, 50:
        r1.ctl("apply", r1.write_config(with_bfd(r1, interval)))
        assert wait_up(r1, fork.out, interval)["flaps"] == 0
        assert wait_up(r2, fork.link.b, interval)["flaps"] == 0


def test_a_peer_that_removes_bfd_or_shuts_down_causes_no_repair(lab):
    fork, r1, r2 = two_agents(lab)
    r2.ctl("apply", r2.write_config(with_bfd(r2, interval=0)))
    wait_shut_down(r1, fork.out)
    assert fork.label() == PRIMARY
    wait_for(lambda: not session(r2, fork.link.b), "the session to go")

    r2.ctl("apply", r2.write_config(with_bfd(r2)))
    wait_up(r1, fork.out)
    r2.shutdown()
    wait_shut_down(r1, fork.out, times=2)
    fork.wait_packets(1)
    assert fork.label() == PRIMARY


def test_a_session_that_neither_end_needs_goes_away(lab):
    fork, r1, r2 = two_agents(lab)
    r1.static_lsps.clear()
    r1.ctl("apply", r1.write_config(with_bfd(r1)))
    wait_for(lambda: not session(r1, fork.out) and not session(r2, fork.link.b), "both to go")
    assert "is down" not in r1.log() + r2.log()


def test_an_rsvp_neighbour_that_falls_silent_moves_the_tunnel(lab):
    routers, h1, h2 = networks.ladder(lab, tap=True)
    r1, r2, r3, r4, r5 = routers
    networks.join(h1, h2)
    for router in routers:
        router.write_config(with_bfd(router))
    lab.start()
    wait_up(r2, r2.to(r3))
    wait_up(r3, r3.to(r2))
    with UdpStream(h1, h2, h2.address) as stream:
        stream.wait_flowing()
        r2.to(r3).link.silence()
        wait_for(lambda: r1.tunnel_path("to-r3") == [r.address for r in (r1, r4, r5, r3)], "a move")
        stream.wait_flowing()


def add_peer(frr, peer, local, interface):
    """Returns the words that select it."""
    words = f"peer {peer} local-address {local} interface {interface.name}"
    frr.configure("bfdd", "bfd", words, "receive-interval 50", "transmit-interval 50")
    return words


def lose_from(end):
    """The tap forgets how to reach the other end, but not this one."""
    port = end.link.tap_port(end.peer)
    port.node.run("bridge", "link", "set", "dev", port.name, "learning", "off", "flood", "off")
    port.set("type bridge_slave fdb_flush")
    return lambda: port.node.run("bridge", "link", "set", "dev", port.name, "flood", "on")


@pytest.mark.parametrize("version", [4, 6])
def test_a_session_with_frr_survives_a_restart_and_detects_failure_both_ways(lab, version):
    r1, peer = lab.router(), lab.node("frr")
    fork = Fork(lab, r1, peer, version)
    r1.start(with_bfd(r1))
    assert wait_session(r1, fork.out, state="down") and fork.label() == PRIMARY

    with Frr(peer) as frr:
        def wait_frr(status):
            return wait_for(lambda: [each for each in frr.show("bfdd", "bfd peers")
                                     if each["status"] == status], f"FRR to be {status}")[0]

        frr.start("bfdd")
        words = add_peer(frr, fork.ours, fork.theirs, fork.link.b)
        before = wait_up(r1, fork.out)
        assert wait_frr("up")["remote-id"] == before["discriminator"]

        r1.kill()
        fork.wait_packets(20)
        r1.start()
        fork.wait_packets(20)
        after = wait_up(r1, fork.out)
        assert (after["discriminator"], after["flaps"]) == (before["discriminator"], 0)
        assert frr.show("bfdd", "bfd peers counters")[0]["session-down"] == 0

        for end, diagnostic in (fork.link.b, EXPIRED), (fork.link.a, NEIGHBOR_DOWN):
            mend = lose_from(end)
            fork.wait_label(BACKUP)
            assert session(r1, fork.out)["diagnostic"] == diagnostic
            wait_for(lambda: frr.show("bfdd", "bfd peers")[0]["status"] != "up", "FRR to notice")
            mend()
            wait_up(r1, fork.out)
            wait_frr("up")
            fork.wait_label(PRIMARY)

        frr.configure("bfdd", "bfd", words, "shutdown")
        wait_shut_down(r1, fork.out)
        assert fork.label() == PRIMARY


def test_a_session_that_the_hosts_own_daemon_could_want_is_left_to_it(lab):
    r1, r2 = lab.routers(2)
    fork = Fork(lab, r1, r2)
    with Frr(r2) as frr:
        r2.start(with_bfd(r2))
        frr.start("bfdd")
        r1.start(with_bfd(r1))
        fork.wait_packets(2)
        assert not session(r2, fork.link.b)
        add_peer(frr, fork.ours, fork.theirs, fork.link.b)
        ours = wait_up(r1, fork.out)
        assert frr.show("bfdd", "bfd peers")[0]["id"] == ours["remote-discriminator"]


FIELDS = ("sta diag flags.p flags.f flags.c flags.a flags.d detect_time_multiplier "
          "my_discriminator your_discriminator desired_min_tx_interval required_min_rx_interval "
          "required_min_echo_interval").split()


def test_captured_packets_decode_to_the_values_tshark_shows(shared):
    rows = []
    for capture in sorted(shared.glob("captures/*bfd*")):
        rows += [line.split("\t") for line in subprocess.run(
            ["tshark", "-n", "-r", capture, "-Y", "bfd && !icmp", "-T", "fields", "-eudp.payload",
             *(f"-ebfd.{field}" for field in FIELDS)],
            check=True, capture_output=True, text=True).stdout.splitlines()]
    theirs = [[int(value, 0) for value in row[1:]] for row in rows]
    assert {values[0] for values in theirs} >= {1, 3}  # Down and Up
    ours = subprocess.run([BUILD / "tests/bfd-decode"], check=True, capture_output=True, text=True,
                          input="".join(f"{row[0]}\n" for row in rows)).stdout.splitlines()
    assert list(map(json.loads, ours)) == theirs
