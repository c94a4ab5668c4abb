"""Captures, metrics, pictures, the log's level, and what mplstectl shows only on a terminal.

The network is networks.LADDER, with a protected tunnel each way.
"""

import json
import os
import pty
import re
import signal
import struct
import subprocess
from xml.etree import ElementTree

import pytest

import tshark
from restconf import ODD_NAME, curl
from vm import BUILD, UdpStream, networks, udp_transfer, wait_for

METRICS_URL = "http://127.0.0.1:9455"


@pytest.fixture(scope="module")
def network(module_lab):
    routers, h1, h2 = networks.ladder(module_lab)
    networks.join(h1, h2, kbps=250_000, protect="link")
    routers[0].tunnel(ODD_NAME + "\\N", routers[3], kbps=0)
    module_lab.start()
    routers[0].wait_protected(routers[0].tunnel_state("to-r3"))
    assert udp_transfer(h1, h2, h2.address).received
    return routers, h1, h2


def start_capture(router, path, *words):
    log = path.with_suffix(".log")
    process = router.spawn(BUILD / "mplstectl", "--run-dir", router.run_dir, "capture", path,
                           *words, log=log)
    wait_for(lambda: "Capturing" in log.read_text(), "the capture")
    return process


def xdp_programs(router):
    return {link["xdp"]["prog"]["name"] for link in router.ip_json("link show") if "xdp" in link}


def captured(path, shown):
    return [tuple(line.split("\t")) for line in tshark.run(
        path, "-Y", shown, "-T", "fields", "-eframe.interface_name",
        "-eframe.packet_flags_direction", "-empls.label", "-eframe.comment").decode().splitlines()]


def test_a_capture_has_each_frame_as_it_came_and_left_and_then_leaves_no_trace(network, tmp_path):
    (r1, r2, *_), h1, h2 = network
    label = str(r1.tunnel_state("to-r3")["out-label"])
    process = start_capture(r2, tmp_path / "all.pcap", "--count", 20)
    assert xdp_programs(r2) == {"mplste_capture"}
    assert udp_transfer(h1, h2, h2.address, count=10, size=1400).intact
    assert process.wait(15) == 0
    assert captured(tmp_path / "all.pcap", "udp.length == 1408") == [
        ("to-r1", "0x00000001", label, "forwarded"), ("to-r3", "0x00000002", "", "forwarded")] * 10
    wait_for(lambda: xdp_programs(r2) == {"mplste_link"}, "the plain program")


def test_a_capture_names_why_a_frame_was_dropped_and_loses_no_traffic(network, tmp_path):
    (r1, r2, *_), h1, h2 = network
    header = bytes.fromhex((r2.to(r1).mac + r1.to(r2).mac).replace(":", "")) + b"\x88\x47"
    path = tmp_path / "drops.pcap"
    with UdpStream(h1, h2, h2.address, rate_pps=2000) as stream:
        process = start_capture(r2, path, "to-r1", "--dropped")
        assert "another capture" in r2.ctl("capture", tmp_path / "second", check=False).stderr
        r1.to(r2).inject(header + struct.pack("!I", 1 << 12 | 0x140) + bytes(46))
        wait_for(lambda: b"dropped" in path.read_bytes(), "the drop")
        process.send_signal(signal.SIGINT)
        assert process.wait(15) == 0
        wait_for(lambda: xdp_programs(r2) == {"mplste_link"}, "the plain program")
        stream.wait_flowing()
    assert stream.intact, stream
    assert captured(path, "frame") == [("to-r1", "0x00000001", "1", "dropped-misplaced-label")]
    assert "tcpdump sees" in r2.ctl("capture", path, "lo", check=False).stderr
    assert captured(path, "frame") and not (tmp_path / "second").exists()


def test_promtool_accepts_the_metrics_and_they_count_traffic(network):
    (r1, *_), h1, h2 = network

    def packets():
        return int(re.search(r'^mplsted_tunnel_packets_total{tunnel="to-r3"} (\d+)$',
                             curl(r1, "/metrics").body, re.M)[1])

    before = packets()
    udp_transfer(h1, h2, h2.address, count=7)
    assert packets() == before + 7
    text = curl(r1, "/metrics").body
    r1.run("promtool", "check", "metrics", stdin=text)
    assert 'mplsted_interface_reserved_bytes_per_second{interface="to-r2"} 31250000\n' in text
    assert text.count("mplsted_tunnel_up{") == 2


def test_the_tcp_port_is_open_only_while_configured_and_serves_only_metrics(network):
    r2 = network[0][1]

    def status(path, *options):
        return r2.run("curl", "--noproxy", "*", "-so/dev/null", "-w%{http_code}", *options,
                      METRICS_URL + path, check=False).stdout

    assert status("/metrics") == "000"
    r2.apply(r2.config() | {"mplsted:management": {"metrics": {"address": "127.0.0.1"}}})
    assert (status("/metrics"), status("/restconf/data"), status("/capture"),
            status("/metrics", "-XPOST")) == ("200", "404", "404", "405")
    r2.apply()
    assert status("/metrics") == "000"


def edges(dot):
    graph = json.loads(subprocess.run(["dot", "-Tjson0"], input=dot, check=True, text=True,
                                      capture_output=True).stdout)
    names = [each["name"].split(".")[-1] for each in graph["objects"]]
    return [(names[each["tail"]] + names[each["head"]], each.get("label") or each["style"])
            for each in graph["edges"]]


def test_the_picture_has_links_with_their_fill_tunnels_and_bypasses(network):
    r1 = network[0][0]
    live = edges(r1.ctl("show", "topology", "--dot").stdout)
    assert {("12", "25%"), ("12", "solid"), ("23", "solid"), ("14", "dashed")} <= set(live)
    assert sum(label.endswith("%") for _, label in live) == 6
    planned = edges(r1.ctl("compute", r1.config_file, "--fail", "r2,r3", "--dot").stdout)
    assert {("23", "down"), ("45", "25%"), ("53", "solid")} <= set(planned)
    picture = ElementTree.fromstring(r1.ctl("show", "topology", "--svg").stdout)
    assert "[<é>]\\x0a\\N" in "".join(picture.itertext()).replace("\u200b", "")


def test_the_log_level_changes_at_run_time(network):
    r5 = network[0][4]
    assert r5.ctl("log-level").stdout == "info\n"
    assert json.loads(r5.ctl("log-level", "error", "--json").stdout) == {"log-level": "error"}
    before = r5.log()
    r5.ctl("reoptimize")
    assert r5.log() == before
    r5.ctl("log-level", "info")
    r5.ctl("reoptimize")
    assert "reoptimisation" in r5.log()[len(before):]
    assert r5.ctl("log-level", "loud", check=False).returncode == 2


def on_terminal(router, *words, **environment):
    master, slave = pty.openpty()
    with open(master, "rb", buffering=0) as screen, open(slave, "wb") as terminal:
        subprocess.run([BUILD / "mplstectl", "--run-dir", router.run_dir, *words],
                       stdout=terminal, stderr=terminal,
                       env=os.environ | {"TERM": "xterm", "NO_COLOR": ""} | environment)
        return screen.read(1 << 16).decode()


def test_colour_and_progress_are_only_for_a_terminal(network):
    r1 = network[0][0]
    assert "\033[32mup\033[0m" in on_terminal(r1, "show", "tunnels")
    assert "\033" not in on_terminal(r1, "show", "tunnels", NO_COLOR="1")
    assert "\033" not in r1.ctl("show", "tunnels").stdout
    assert " s left: " in on_terminal(r1, "wait", "absent", "--timeout", "0.3")
    assert " s left: " not in r1.ctl("wait", "absent", "--timeout", 0.3, check=False).stderr
    assert json.loads(r1.ctl("wait", "--json").stdout) == {"result": "ok"}


@pytest.mark.parametrize("words, meant", [("tracerute t", "traceroute"), ("show tunel", "tunnels"),
                                          ("show neighbours", "neighbors"),
                                          ("status --jsno", "--json")])
def test_a_typo_gets_a_suggestion(network, words, meant):
    result = network[0][0].ctl(*words.split(), check=False)
    assert result.returncode == 2 and f"did you mean {meant}?" in result.stderr
