"""Starting, refusing to start, reloading, restarting and cleaning up.

    h1 --- r1 --- r2 --- h2

Where there is traffic, r1 pushes a static label towards h2 and r2 pops it. Otherwise r1 is alone
with its host.
"""

import contextlib
import json
import signal
import subprocess

import pytest

from vm import networks, udp_transfer, wait_for
from vm.system import BUILD
from vm.traffic import UdpStream

OUR_ROUTES = "route show proto 146"


@pytest.fixture
def router(lab):
    router = lab.router()
    lab.host(router)
    router.write_config()
    return router


@pytest.fixture
def network(lab):
    (r1, r2), h1, h2 = networks.line(lab, 2)
    for prefix in h2.prefixes:
        r1.static_lsp(prefix, prefix, "impose-and-forward", via=r2, label=100)
    r2.static_lsp("out", 100, "pop-and-lookup")
    lab.start()
    wait_for(lambda: all(entry["usable"] for entry in r1.forwarding()), "the next hop")
    return r1, h1, h2


def snapshot(lab, router):
    """All that a start could change: devices, programs, routes, settings, files and pins."""
    return {
        "links": [(link["ifindex"], link["mtu"], link.get("xdp", {}).get("prog", {}).get("id"))
                  for link in router.ip_json("link show")],
        "routes": router.ip_json(OUR_ROUTES) + router.ip_json(f"-6 {OUR_ROUTES}"),
        "rules": router.ip_json("-4 rule") + router.ip_json("-6 rule"),
        "nexthops": router.ip_json("nexthop show"),
        "rp_filter": router.run("sysctl", "-a", "-r", r"\.rp_filter").stdout,
        "files": sorted(lab.directory.rglob("*")),
    }


def refusal(lab, router, *options, wrapper=(), run_dir=None, bpf_dir=None):
    """Runs mplsted, which must fail with one line and change nothing. Returns that line."""
    before = snapshot(lab, router)
    result = router.run(*wrapper, BUILD / "mplsted", "--run-dir", run_dir or router.run_dir,
                        "--bpf-dir", bpf_dir or router.bpf_dir,
                        *(options or ("--config", router.config_file)), check=False, timeout_s=30)
    assert (result.returncode, result.stdout) == (1, ""), result.stderr
    assert len(result.stderr.splitlines()) == 1, result.stderr
    assert snapshot(lab, router) == before
    return result.stderr


def with_interface(router, name):
    document = router.config()
    document["ietf-routing:routing"]["ietf-mpls:mpls"]["interface"].append(
        {"name": name, "config": {"enabled": True}})
    return document


def steered(router):
    return {route["dst"] for family in ("-4", "-6")
            for route in router.ip_json(f"{family} {OUR_ROUTES}")}


def reload(router, outcome):
    seen = router.log().count(outcome)
    router.agent.send_signal(signal.SIGHUP)
    wait_for(lambda: router.log().count(outcome) > seen, f"'{outcome}' in the log")


def mplsted(*words):
    return subprocess.run([BUILD / "mplsted", *words], capture_output=True, text=True, timeout=30)


@pytest.mark.parametrize("words, named", [
    (["--confg", "x"], "--confg"),
    (["--check"], "--check"),
    (["--check", "a", "--check", "b"], "--check"),
    (["--check", "a", "--run-dir", ""], "--run-dir"),
    (["--check", "a", "--version"], "--version"),
    (["--check", "a", "stray.json"], "stray.json"),
])
def test_wrong_usage_is_named_and_exits_2(words, named):
    result = mplsted(*words)
    assert (result.returncode, result.stdout) == (2, "")
    assert named in result.stderr and len(result.stderr.splitlines()) == 1


@pytest.mark.parametrize("option, start", [("--help", "Usage: mplsted"), ("--version", "mplsted ")])
def test_help_and_version_go_to_standard_output(option, start):
    result = mplsted(option)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith(start)


def test_check_needs_neither_privileges_nor_the_interfaces(lab, router):
    router.write_config(with_interface(router, "absent0"))
    before = snapshot(lab, router)
    router.run("setpriv", "--bounding-set=-all", BUILD / "mplsted", "--check", router.config_file)
    assert snapshot(lab, router) == before


@pytest.mark.parametrize("option", ["--config", "--check"])
def test_a_wrong_configuration_is_refused(lab, router, option):
    document = router.config()
    document["ietf-routing:routing"]["rooter-id"] = "192.0.2.1"
    message = refusal(lab, router, option, router.write_config(document))
    assert str(router.config_file) in message and "rooter-id" in message


def test_a_missing_file_is_refused(lab, router):
    assert "absent.json" in refusal(lab, router, "--config", router.directory / "absent.json")


def test_an_unusable_interface_is_refused(lab, router):
    router.write_config(with_interface(router, "lo"))
    message = refusal(lab, router, run_dir=router.directory / "deep" / "run")
    assert "interface lo is not Ethernet" in message


@pytest.mark.parametrize("dropped, named", [("-all", "CAP_BPF"), ("-net_raw", "(CAP_NET_RAW)")])
def test_missing_privileges_are_refused(lab, router, dropped, named):
    message = refusal(lab, router, wrapper=("setpriv", f"--bounding-set={dropped}"))
    assert "root" in message and named in message


def test_a_bpf_directory_off_a_bpffs_is_refused(lab, router):
    message = refusal(lab, router, bpf_dir=router.directory / "pins")
    assert str(router.directory / "pins") in message and "mount -t bpf" in message


@contextlib.contextmanager
def unattachable_port(router):
    """Only 16 ports fit whose indexes agree in their low bits, so the last of these fails."""
    names = [f"crowd{number}" for number in range(1, 18)]
    router.ip(*(f"link add {name} index {number << 20} group 7 type veth"
                for number, name in enumerate(names, 1)))
    document = router.config()
    document["ietf-routing:routing"]["ietf-mpls:mpls"]["interface"] += [
        {"name": name} for name in names]
    router.write_config(document)
    yield
    router.ip("link delete group 7")


def test_a_start_that_fails_at_its_last_step_is_undone(lab, router):
    router.sysctl("ipv4/conf/all/rp_filter", 1)
    with unattachable_port(router):
        assert "no room" in refusal(lab, router, bpf_dir=lab.bpffs / "deep" / "pins")


def test_a_device_of_the_steering_pairs_name_is_not_touched(lab, router):
    router.ip("link add mplste0 type bridge")
    assert "mplste0 is not mplsted's" in refusal(lab, router)
    assert "mplste0 is not mplsted's" in refusal(lab, router, "--cleanup")


@pytest.mark.parametrize("options", [(), ("--cleanup",)], ids=["start", "cleanup"])
def test_a_running_agent_is_not_disturbed_by_another(lab, network, options):
    r1, h1, h2 = network
    other_run, other_pins = r1.directory / "other", lab.bpffs / "other"
    message = refusal(lab, r1, *options)
    assert f"process {r1.agent.pid}" in message and str(r1.run_dir) in message
    assert str(r1.bpf_dir) in refusal(lab, r1, *options, run_dir=other_run)
    assert str(r1.bpf_dir) in refusal(lab, r1, *options, run_dir=other_run, bpf_dir=other_pins)
    r1.ctl("status")
    assert udp_transfer(h1, h2, h2.address).intact


@pytest.mark.parametrize("how", [None, signal.SIGTERM, signal.SIGKILL],
                         ids=["shutdown", "cleanup-after-sigterm", "cleanup-after-sigkill"])
def test_removal_leaves_the_host_as_it_was(lab, router, how):
    router.static_lsp("in", "198.51.100.0/24", "impose-and-forward", via=router.interfaces[0],
                      label=100)
    for prefix in "203.0.113.0/24", "2001:db8:99::/64":
        lsp = router.static_lsp(prefix, prefix, "impose-and-forward", via=router.interfaces[0],
                                label=100)
        lsp["config"]["in-segment"]["incoming-interface"] = router.interfaces[0].name
    router.write_config()
    router.sysctl("ipv4/conf/all/rp_filter", 1)
    router.run_dir.mkdir()
    router.log_file.touch()
    before = snapshot(lab, router)
    router.start()
    assert steered(router) == {"198.51.100.0/24"}
    if how:
        router.stop(how)
        assert steered(router) == {"198.51.100.0/24"}
        router.run(*router.agent_command("--cleanup"))
    else:
        assert router.shutdown() == 0
    assert snapshot(lab, router) == before


def test_cleanup_of_a_clean_host_succeeds_and_makes_nothing(lab, router):
    before = snapshot(lab, router)
    router.run(*router.agent_command("--cleanup"))
    assert snapshot(lab, router) == before


def test_sighup_applies_the_changed_file_and_spares_the_rest(network):
    r1, h1, h2 = network
    r1.static_lsps.pop()
    r1.static_lsp("new", "198.51.100.0/24", "impose-and-forward", via=r1.interfaces[0], label=200)
    r1.write_config()
    with UdpStream(h1, h2, h2.address) as stream:
        stream.wait_flowing()
        reload(r1, "reloaded")
        stream.wait_flowing()
    assert stream.intact
    assert steered(r1) == {h2.prefixes[0], "198.51.100.0/24"}


def test_sighup_with_a_bad_file_is_logged_and_changes_nothing(lab, network):
    r1, h1, h2 = network
    before = snapshot(lab, r1)
    r1.config_file.write_text("{")
    reload(r1, "reload refused")
    r1.static_lsps.clear()
    r1.write_config(with_interface(r1, "lo"))
    reload(r1, "interface lo is not Ethernet")
    assert snapshot(lab, r1) == before
    assert udp_transfer(h1, h2, h2.address).intact


@pytest.mark.parametrize("how, status", [(signal.SIGTERM, 0), (signal.SIGKILL, -signal.SIGKILL)],
                         ids=["sigterm", "sigkill"])
def test_a_new_agent_takes_over_without_losing_a_packet(network, how, status):
    r1, h1, h2 = network
    footprint = r1.footprint()
    with UdpStream(h1, h2, h2.address) as stream:
        stream.wait_flowing()
        assert r1.stop(how) == status
        stream.wait_flowing()
        r1.start()
        stream.wait_flowing()
    assert stream.intact
    assert r1.footprint() == footprint


def test_a_change_that_fails_at_its_last_interface_changes_nothing(lab, network):
    r1, h1, h2 = network
    r1.static_lsps.clear()
    with unattachable_port(r1):
        before = snapshot(lab, r1)
        reload(r1, "no room")
        assert snapshot(lab, r1) == before
    assert udp_transfer(h1, h2, h2.address).intact


def test_a_failed_restart_leaves_the_earlier_forwarding_and_no_more(lab, network):
    r1, h1, h2 = network
    r1.stop()
    lab.host(r1)
    with unattachable_port(r1):
        before = r1.footprint()
        result = r1.run(*r1.agent_command("--config", r1.config_file), check=False)
        assert result.returncode == 1 and "no room" in result.stderr
        assert r1.footprint() == before
    assert udp_transfer(h1, h2, h2.address).intact


def test_a_failed_start_from_a_changed_file_leaves_the_kept_configuration(router):
    router.start()
    original = router.config_file.read_bytes()
    router.static_lsp("unsaved", 200, "pop-and-lookup")
    router.ctl("apply", router.write_config())
    router.stop()
    with unattachable_port(router):
        result = router.run(*router.agent_command("--config", router.config_file), check=False)
    assert result.returncode == 1 and f"{router.config_file}: " in result.stderr
    router.config_file.write_bytes(original)
    router.start()
    assert router.static_lsp_state("unsaved")["mplsted:installed"]


def test_a_kept_configuration_that_the_host_cannot_take_is_named(router):
    kept, other = router.run_dir / "running-config", router.directory / "other.json"
    router.start()
    other.write_text(json.dumps(with_interface(router, "late")))
    router.ctl("apply", other)
    router.stop()
    router.ip("tuntap add late mode tun")
    result = router.run(*router.agent_command("--config", router.config_file), check=False)
    assert result.returncode == 1
    assert f"{kept} (the kept" in result.stderr and "late is not Ethernet" in result.stderr
    router.ip("link delete late")
    kept.unlink()
    router.start()


def test_an_old_route_does_not_lead_into_a_reused_tunnel(network):
    r1, _, _ = network
    r1.kill()
    r1.static_lsps.clear()
    prefixes = {"198.51.100.0/24", "203.0.113.0/24"}
    for prefix in prefixes:
        r1.static_lsp(prefix, prefix, "impose-and-forward", via=r1.interfaces[0], label=200)
    r1.start(r1.config())
    wait_for(lambda: steered(r1) == prefixes, "the old routes to go")
