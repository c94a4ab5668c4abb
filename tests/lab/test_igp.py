r"""Real FRR as the only source of topology, under OSPF and under IS-IS.

    h1 --- r1 --- 10 --- r2 --- 10 --- r3 --- h2
             \                        /
              +--- 15 --- r4 --- 15 -+

FRR takes a while to flood its first TE data, so the tests of one protocol share a network, and each
leaves it as it found it. Under both, the link from r2 to r3 is a broadcast segment.
"""

import re
import signal
import socket
import threading

import pytest

from vm import Lab, UdpStream, label_stack, udp_transfer, wait_for
from vm.igp import DAEMONS, Igp
from vm.traffic import UDP_MARK

from conftest import open_lab

PATIENCE_S = 90


def build(lab: Lab):
    routers = r1, r2, r3, r4 = lab.routers(4)
    for near, far, metric in (r1, r2, 10), (r2, r3, 10), (r1, r4, 15), (r4, r3, 15):
        lab.link(near, far, metric=metric, tap=far is r2)
    return routers, lab.host(r1), lab.host(r3)


@pytest.fixture(scope="module", params=DAEMONS)
def network(request):
    """The agents of r1 and r2 start before the IGP, and the others after it."""
    for lab in open_lab():
        (r1, r2, r3, r4), h1, h2 = build(lab)
        r1.tunnel("to-r3", r3, h2.prefixes[:1], kbps=400_000)
        with Igp(request.param, [r1, r2, r3, r4]) as igp:
            igp.segments = [r2.to(r3), r3.to(r2)]
            r1.start()
            r2.start()
            igp.start()
            lab.start(wait_up=False)
            wait_for(lambda: len(te_links(r1)) == 8, "every TE link", PATIENCE_S)
            wait_path(r1, r2, r3)
            yield igp, (r1, r2, r3, r4), h1, h2


def te_links(router):
    return {link["local-address"]: link for link in router.show("topology")["links"]
            if not link.get("plain")}


def wait_path(*routers):
    wait_for(lambda: routers[0].tunnel_path("to-r3") == [each.address for each in routers],
             f"the tunnel to go {routers}", PATIENCE_S)


def flooded_unreserved(igp, viewer, interface):
    """In bytes a second at priority 7, as the FRR of `viewer` prints it."""
    command = {"ospf": "show ip ospf database opaque-area", "isis": "show isis database detail"}
    text = igp.frr[viewer].command(igp.daemon, command[igp.protocol])
    found = re.search(rf"Local Interface IP Address\(es\):(?: 1\s+#0:)? {interface.address}\s"
                      r".*?\[7\]: (\S+)", text, re.DOTALL)
    return found and float(found[1])


def wait_flooded(igp, viewer, interface, kbps):
    wait_for(lambda: flooded_unreserved(igp, viewer, interface) == kbps * 125,
             f"{viewer} to see {kbps} kbit/s left", PATIENCE_S)


def test_a_remote_router_sees_the_reserved_bandwidth(network):
    igp, (r1, r2, r3, r4), h1, h2 = network
    assert "ietf-network:networks" not in r1.config()
    assert udp_transfer(h1, h2, h2.address).intact
    wait_flooded(igp, r4, r2.to(r3), 600_000)
    wait_for(lambda: te_links(r4)[r2.to(r3).address]["unreserved-kbps"][7] == 600_000)
    assert te_links(r4)[r3.to(r2).address]["unreserved-kbps"] == [1_000_000] * 8
    assert r4.show("igp")["igp"][0].items() >= {
        "protocol": igp.protocol, "reading": True, "flooding": True, "routers": 4}.items()


def test_a_metric_change_moves_the_tunnel_without_loss(network):
    igp, (r1, r2, r3, r4), h1, h2 = network
    with UdpStream(h1, h2, h2.address) as stream:
        for metric, via in (50, r4), (10, r2):
            stream.wait_flowing()
            r2.to(r3).link.metric = metric
            r2.apply()
            wait_path(r1, via, r3)
        stream.wait_flowing()
    assert stream.intact, stream


def test_losing_frr_or_restarting_the_agent_tears_nothing_down(network):
    igp, (r1, r2, r3, r4), h1, h2 = network
    frr, lsp_id = igp.frr[r1], r1.tunnel_state("to-r3")["lsp-id"]
    with UdpStream(h1, h2, h2.address, rate_pps=200) as stream:
        stream.wait_flowing()
        r1.kill()
        r1.start()
        frr.stop(igp.daemon, signal.SIGKILL)
        frr.stop("zebra")
        wait_for(lambda: "is not running" in r1.ctl("show", "igp").stdout)
        assert len(te_links(r1)) == 8
        r1.tunnels[0]["mplsted:prefixes"].append("198.51.100.0/24")
        r1.apply()
        updates = r1.show("igp")["igp"][0]["updates"]
        frr.start("zebra")
        igp.start(r1)
        wait_for(lambda: "unrsv-bw 7 7.5e+07" in frr.command("zebra", "show running-config"))
        wait_for(lambda: r1.show("igp")["igp"][0]["updates"] > updates, "a new database",
                 PATIENCE_S)
        stream.wait_flowing()
    assert stream.intact, stream
    assert r1.tunnel_state("to-r3")["lsp-id"] == lsp_id


def test_a_shortcut_takes_the_igps_prefixes_beyond_the_tail_and_gives_them_back(network):
    igp, (r1, r2, r3, r4), h1, h2 = network

    def protocols():
        return [route["protocol"] for route in r1.ip_json(f"route show {r3.address}")]

    wait_for(lambda: protocols() == [igp.protocol], "the IGP's own route", PATIENCE_S)
    wire = r1.to(r2).link.capture()
    with UdpStream(h1, r3, r3.address) as stream:
        stream.wait_flowing()
        r1.te = {"globals": {"mplsted:igp-shortcuts": True}}
        r1.apply()
        wire.wait(lambda frame: UDP_MARK in frame and label_stack(frame))
        assert {route["prefix"] for route in r1.show("routes")["routes"]
                if route["origin"] == "shortcut" and ":" not in route["prefix"]
                } >= {f"{r3.address}/32"}
        assert f"{r2.address}/32" not in r1.ctl("show", "routes").stdout
        r1.te = {}
        r1.apply()
        wait_for(lambda: protocols() == [igp.protocol], "the IGP's route again")
        stream.wait_flowing()
    assert stream.intact, stream


def test_a_change_below_the_thresholds_is_flooded_on_command(network):
    igp, (r1, r2, r3, r4), h1, h2 = network
    r4.igp["flood-interval"] = 0
    r4.tunnel("small", r3, kbps=8_000)
    r4.apply()
    r4.wait_up()
    assert r4.show("interfaces", "to-r3")["interfaces"][0]["flooded-kbps"][7] == 1_000_000
    r4.ctl("flood", "to-r3")
    assert r4.show("igp", "to-r3")["flooding"][0]["trigger"] == "user-initiated"
    wait_flooded(igp, r1, r4.to(r3), 992_000)
    assert "no RSVP interface" in r4.ctl("flood", "lo", check=False).stderr
    r4.tunnels.clear()
    r4.apply()


def test_shortcuts_outlive_a_restart_while_frr_is_away(network):
    igp, (r1, r2, r3, r4), h1, h2 = network
    frr = igp.frr[r1]
    r1.te = {"globals": {"mplsted:igp-shortcuts": True}}
    r1.write_config()
    r1.apply()
    wait_for(lambda: f"{r3.address}/32" in r1.ctl("show", "routes").stdout, timeout_s=PATIENCE_S)
    with UdpStream(h1, r3, r3.address, rate_pps=200) as stream:
        stream.wait_flowing()
        frr.stop(igp.daemon)
        r1.kill()
        r1.start()
        wait_for(lambda: r1.own_state("summary")["uptime"] >= 3, "the usual time of the sweep")
        assert 19 in [each["metric"] for each in r1.ip_json(f"route show {r3.address}")]
    assert stream.intact, stream
    igp.start(r1)
    r1.te = {}
    r1.apply()
    wait_for(lambda: len(te_links(r1)) == 8, "every TE link", PATIENCE_S)


def test_a_link_that_stops_running_rsvp_is_flooded_as_empty(network):
    igp, (r1, r2, r3, r4), h1, h2 = network
    r4.ctl("shutdown")
    wait_flooded(igp, r1, r4.to(r3), 0)
    assert " metric " not in igp.frr[r4].command("zebra", "show running-config")
    r4.start()


def test_an_unknown_version_of_frr_is_named_and_left_alone(lab, tmp_path_factory):
    directory, commands = tmp_path_factory.mktemp("frr"), []

    def serve(listener):
        while True:
            try:
                connection = listener.accept()[0]
            except OSError:
                return
            with connection:
                while command := connection.recv(1024):
                    commands.append(command)
                    connection.sendall(b"FRRouting 99.1 (r1) on Linux.\n" + bytes(4))

    r1, r2 = lab.routers(2)
    lab.link(r1, r2)
    for daemon in "zebra", "ospfd":
        listener = r1.open_socket(socket.AF_UNIX, socket.SOCK_STREAM)
        listener.bind(str(directory / f"{daemon}.vty"))
        listener.listen()
        threading.Thread(target=serve, args=[listener], daemon=True).start()
    r1.igp = {"protocol": "ospf", "directory": str(directory)}
    r1.start()
    words = "ospfd is from FRR 99.1, and mplsted knows only the commands of FRR 8"
    wait_for(lambda: words in r1.ctl("show", "igp").stdout)
    assert r1.log().count(words) == 1
    assert set(commands) <= {b"enable\0", b"show version\0"}
