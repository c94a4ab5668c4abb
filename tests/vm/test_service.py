"""The package and its unit. The tests follow one installation from its start to its removal.

    h1 --- r1 --- r2 --- h2        r1 is the machine itself
"""

import contextlib
import json
import re
from pathlib import Path

import pytest

from conftest import PACKAGE
from vm import UdpStream, networks, tcp_transfer, wait_for
from vm.service import ServiceRouter

# NET_BIND_SERVICE, NET_ADMIN, NET_RAW, PERFMON and BPF, by their numbers in <linux/capability.h>.
CAPABILITIES = sum(1 << number for number in (10, 12, 13, 38, 39))


class Network:
    def __init__(self, lab):
        self.r1, self.r2 = lab.router(kind=ServiceRouter), lab.router()
        lab.link(self.r1, self.r2)
        self.h1, self.h2 = lab.host(self.r1), lab.host(self.r2)
        networks.join(self.h1, self.h2)
        self.r1.tunnels[0]["ietf-rsvp-te:lsp-attribute"] = [
            "ietf-te-types:non-php-behavior-flag"]
        self.bare = self.r1.footprint()
        lab.start()

    @contextlib.contextmanager
    def new_agent_and_no_loss(self):
        before, lsp = self.r1.unit("MainPID"), self.r1.tunnel_state("to-r2")["lsp-id"]
        with UdpStream(self.h1, self.h2, self.h2.address, rate_pps=100) as out, \
                UdpStream(self.h2, self.h1, self.h1.address6, rate_pps=100) as back:
            out.wait_flowing()
            yield
            wait_for(lambda: self.r1.unit("MainPID") not in (before, "0") and self.r1.running,
                     "a new agent", 90)
            out.wait_flowing(200)
        assert out.intact and back.intact, (out, back)
        assert self.r1.tunnel_state("to-r2")["lsp-id"] == lsp


@pytest.fixture(scope="module")
def network(lab):
    return Network(lab)


def test_it_starts_and_carries_traffic_on_linux_6_1(network):
    r1 = network.r1
    assert r1.run("uname", "-r").stdout.startswith("6.1.")
    assert tcp_transfer(network.h1, network.h2, network.h2.address, size=1 << 20).intact
    assert {each["mode"] for each in r1.show("interfaces")["interfaces"]} == {"xdp"}
    r1.ctl("ping", "to-r2", "--count", 2)
    assert r1.ctl("doctor").stdout == "No faults found.\n"


def test_the_verifier_takes_the_program_that_captures(network, tmp_path):
    with UdpStream(network.h1, network.h2, network.h2.address, rate_pps=50):
        assert json.loads(network.r1.ctl("capture", tmp_path / "frames", "--count", 4,
                                         "--json").stdout)["frames"] == 4


def test_it_runs_as_its_own_user_with_few_capabilities_in_a_sandbox(network):
    r1 = network.r1
    process = Path("/proc", r1.unit("MainPID"))
    status = dict(line.split(":\t") for line in (process / "status").read_text().splitlines())
    assert r1.socket_file.owner() == r1.socket_file.group() == "mplsted"
    assert int(status["Uid"].split()[0]) == r1.socket_file.stat().st_uid
    assert int(status["CapEff"], 16) == int(status["CapBnd"], 16) == CAPABILITIES
    assert "real-time" not in r1.log()
    report = r1.run("systemd-analyze", "security", "mplsted").stdout
    exposure = float(re.search(r"Overall exposure level for .*: ([\d.]+)", report)[1])
    print(f"exposure {exposure}")
    assert exposure <= 3.0


def test_the_journal_has_fields_and_a_level_that_changes(network):
    def entries(*matches):
        return [json.loads(line) for line in network.r1.run(
            "journalctl", "--output", "json", "_SYSTEMD_UNIT=mplsted.service", *matches)
            .stdout.splitlines()]

    entry = entries("MPLSTED_TUNNEL=to-r2")[-1]
    assert entry["PRIORITY"] == "6" and entry["MESSAGE"].startswith('tunnel "to-r2": up on LSP')
    network.r1.ctl("log-level", "warning")
    network.r1.ctl("reoptimize", "to-r2")
    network.r1.ctl("log-level", "info")
    network.r1.ctl("reoptimize")
    wait_for(lambda: any("of all tunnels" in each["MESSAGE"] for each in entries()), "the line")
    assert not any('reoptimisation of "' in each["MESSAGE"] for each in entries())


def test_reload_applies_the_file_or_fails_and_save_writes_it(network):
    r1 = network.r1
    with UdpStream(network.h1, network.h2, network.h2.address, rate_pps=100) as stream:
        r1.config_file.write_text("{")
        assert r1.run("systemctl", "reload", "mplsted", check=False).returncode != 0
        r1.tunnels[0]["ietf-te-mpls:bandwidth-mpls"]["set-bandwidth"] = "20000"
        r1.write_config()
        r1.systemctl("reload")
        wait_for(lambda: r1.tunnel_state("to-r2")["bandwidth"] == "20000", "the new bandwidth")
        stream.wait_flowing()
    assert stream.intact, stream
    r1.ctl("save")
    assert r1.config_file.owner() == "mplsted" and '"20000"' in r1.config_file.read_text()


@pytest.mark.parametrize("words", [["restart"], ["kill", "--signal=KILL"],
                                   ["kill", "--signal=STOP"]], ids=["restart", "kill", "watchdog"])
def test_no_packet_is_lost_while_systemd_replaces_the_agent(network, words):
    with network.new_agent_and_no_loss():
        network.r1.systemctl(*words)


def test_an_upgrade_restarts_the_agent_and_loses_nothing(network, tmp_path):
    r1 = network.r1
    r1.run("dpkg-deb", "--raw-extract", PACKAGE, tmp_path / "tree")
    r1.run("sed", "-i", "/^Version:/s/$/+next/", tmp_path / "tree/DEBIAN/control")
    r1.run("dpkg-deb", "-Znone", "--build", tmp_path / "tree", tmp_path / "next.deb")
    with network.new_agent_and_no_loss():
        r1.run("dpkg", "--install", tmp_path / "next.deb", timeout_s=180)


def test_removal_cleans_the_host_and_tells_the_neighbours(network):
    r1, r2 = network.r1, network.r2
    r1.run("dpkg", "--remove", "mplsted", timeout_s=180)
    try:
        assert r1.footprint() == network.bare
        assert not r1.bpf_dir.exists() and not r1.run_dir.exists() and r1.config_file.exists()
        assert not r1.run("tc", "filter", "show", "dev", "to-r2", "ingress").stdout
        r1.run("dpkg", "--purge", "mplsted", timeout_s=180)
        assert not r1.config_file.parent.exists()
    finally:
        r1.run("dpkg", "--install", PACKAGE, timeout_s=180)
    assert not r2.tunnel_state("to-r1")["up"]
