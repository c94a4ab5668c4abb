"""mplstectl and curl against real agents.

    h1 --- r1 --- 10 --- r2 --- 10 --- r3 --- h2
            \\                         /
             +---------- 50 ---------+
"""

import grp
import json
import signal
import socket
import stat
import subprocess
from types import SimpleNamespace
from urllib.parse import quote

import pytest

from vm.networks import line
from vm.system import BUILD, wait_for
from vm.traffic import udp_transfer

from restconf import ODD_NAME, ODD_NAME_SHOWN, TUNNELS, curl
SHUTDOWN = "/restconf/operations/mplsted-operations:shutdown"


@pytest.fixture(scope="module")
def net(module_lab):
    (r1, r2, r3), h1, h2 = line(module_lab, 3)
    module_lab.link(r1, r3, metric=50)
    r1.tunnel("to-r3", r3, h2.prefixes, kbps=62_500, protect="link")
    r1.tunnel(ODD_NAME, r2)
    r1.tunnel("too-big", r3, kbps=2_000_000)
    r1.tunnel("off", r3)["admin-state"] = "ietf-te:tunnel-admin-down"
    r2.static_lsp("by-hand", 500, "swap-and-forward", via=r3, label=600)
    module_lab.start(wait_up=False)
    r1.wait_up("to-r3")
    r1.wait_up(ODD_NAME)
    wait_for(lambda: r1.show("tunnels", "to-r3")["tunnels"][0]["protection"] == "link", "a bypass")
    return SimpleNamespace(r1=r1, r2=r2, r3=r3, h1=h1, h2=h2)


def ctl(run_dir, *words):
    return subprocess.run([BUILD / "mplstectl", "--run-dir", run_dir, *words],
                          capture_output=True, text=True)


def row(table, first_word):
    [words] = [each.split() for each in table.splitlines() if each.split()[:1] == [first_word]]
    return words


def named(records, name):
    [record] = [each for each in records if each["name"] == name]
    return record


# The command line.

@pytest.mark.parametrize("words, message", [
    ([], "name a command: status, show"),
    (["stats"], 'unknown command "stats" (did you mean status?); choose from status, show'),
    (["show"], "tunnels, lsps, forwarding, interfaces, neighbors, topology, counters"),
    (["show", "tunels"],
     'unknown table "tunels" (did you mean tunnels?); choose from tunnels, lsps'),
    (["compute"], "too few arguments; usage: mplstectl compute FILE"),
    (["shutdown", "now"], "too many arguments"),
    (["status", "--timeout", "1"], "status takes no --timeout"),
    (["wait", "--timeout"], "--timeout needs a value"),
    (["wait", "--timeout", "soon"], 'number of seconds, not "soon"'),
    (["wait", "--timeout", "-1"], 'number of seconds, not "-1"'),
    (["apply"], "too few arguments; usage: mplstectl apply FILE [--confirm SECONDS]"),
    (["apply", "x", "--confirm", "0"], 'seconds from 1 to 86400, not "0"'),
    (["apply", "x", "--confirm", "5m"], 'seconds from 1 to 86400, not "5m"'),
    (["protection", "t", "jump"], 'unknown order "jump"; choose from forced, manual, lockout'),
    (["protection", "t", "freeze", "standby"], "freeze is for the whole tunnel"),
    (["status", "--frob"], "unknown option --frob"),
])
def test_wrong_usage_exits_2_and_says_what_is_valid(tmp_path, words, message):
    result = ctl(tmp_path, *words)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize("command", ["status", "show", "state", "wait", "compute", "shutdown",
                                     "apply", "diff", "confirm", "rollback", "save",
                                     "protection"])
def test_every_command_has_help(tmp_path, command):
    assert f"\n  {command} " in ctl(tmp_path, "help").stdout
    result = ctl(tmp_path, command, "--help")
    assert result.returncode == 0
    assert f"Example: mplstectl {command}" in result.stdout


@pytest.mark.parametrize("stale_socket", [False, True])
@pytest.mark.parametrize("words", ["status", "show lsps", "state", "shutdown", "wait --timeout 0"])
def test_a_missing_agent_is_named(tmp_path, words, stale_socket):
    if stale_socket:
        with socket.socket(socket.AF_UNIX) as stale:
            stale.bind(str(tmp_path / "mplsted.sock"))
    result = ctl(tmp_path, *words.split())
    assert (result.returncode, result.stdout) == (1, "")
    assert f"no agent is listening on {tmp_path}/mplsted.sock" in result.stderr


# What the commands say.

def test_status_counts_tunnels(net):
    text = net.r1.ctl("status").stdout
    assert row(text, "Router")[-1] == net.r1.address
    assert " ".join(row(text, "Tunnels")[1:]) == "2 of 4 up, 1 disabled"
    assert json.loads(net.r1.ctl("status", "--json").stdout)["tunnels-enabled"] == 3


def test_show_tunnels_gives_each_state_and_why_one_is_down(net):
    text = net.r1.ctl("show", "tunnels").stdout
    assert "62.5 Mbit/s" in " ".join(row(text, "to-r3"))
    assert [row(text, name)[2] for name in ("to-r3", "too-big", "off")] == [
        "up", "down", "disabled"]
    assert "2 Gbit/s" in " ".join(row(text, "too-big"))
    assert "\ntoo-big: no path: " in text
    assert "no path: " in net.r1.ctl("show", "tunnels", "too-big").stdout


def test_head_transit_and_data_plane_agree_on_labels(net):
    [tunnel] = net.r1.show("tunnels", "to-r3")["tunnels"]
    [transit] = net.r2.show("lsps", "to-r3")["lsps"]
    label = transit["in-label"]
    assert (tunnel["hops"], tunnel["metric"]) == ([net.r1.address, net.r2.address,
                                                   net.r3.address], 20)
    assert (transit["role"], transit["state"], tunnel["out-label"]) == ("transit", "up", label)
    assert [(hop["address"], hop["label"]) for hop in tunnel["recorded-route"]] == [
        (net.r2.address, label), ("10.1.2.2", label), (net.r3.address, 3), ("10.2.3.3", 3)]
    assert named(net.r1.show("tunnels")["bypasses"], tunnel["bypass"])["state"] == "up"
    assert row(net.r1.ctl("show", "tunnels", "to-r3").stdout, "Label") == ["Label", str(label)]
    assert f"push {label} to 10.1.2.2 on to-r2" in net.r1.ctl("show", "forwarding").stdout
    assert "pop to 10.2.3.3 on to-r3" in net.r2.ctl("show", "forwarding", label).stdout


def test_show_tunnels_counts_traffic(net):
    def packets():
        return net.r1.show("tunnels", "to-r3")["tunnels"][0]["packets"]

    before = packets()
    udp_transfer(net.h1, net.h2, net.h2.address, count=25)
    assert packets() - before == 25


def test_show_lsps_has_static_ones(net):
    assert row(net.r2.ctl("show", "lsps").stdout, "by-hand")[:7] == [
        "by-hand", "yes", "500", "swap-and-forward", "600", "to-r3", "10.2.3.3"]
    assert "swap 600 to 10.2.3.3 on to-r3" in net.r2.ctl("show", "forwarding", 500).stdout


def test_show_interfaces_adds_up_reservations(net):
    assert " ".join(row(net.r1.ctl("show", "interfaces").stdout, "to-r2")) == (
        "to-r2 up 10.1.2.1/24 1600 xdp yes 10 1 Gbit/s 72.5 Mbit/s")


def test_show_neighbors_and_topology_select_by_name(net):
    assert [each["address"] for each in net.r2.show("neighbors", "to-r1")["neighbors"]] == [
        "10.1.2.1"]
    links = net.r1.show("topology", "r3")["links"]
    assert sorted((each["from-name"], each["to-name"], each["te-metric"]) for each in links) == [
        ("r1", "r3", 50), ("r2", "r3", 10), ("r3", "r1", 50), ("r3", "r2", 10)]


def test_show_counters_has_rsvp_and_the_data_plane(net):
    counters = net.r1.show("counters")
    assert named(counters["rsvp-messages"], "path")["sent"] >= 3
    assert named(counters["rsvp-interfaces"], "to-r2")["received"] >= 2
    assert named(counters["rsvp-interfaces"], "to-r2")["malformed"] == 0
    assert counters["forwarding"]


def test_an_empty_table_is_no_error(net):
    assert net.r3.ctl("show", "tunnels").stdout == "No tunnels.\n"
    assert net.r3.show("tunnels") == {"tunnels": [], "p2mp-tunnels": [], "bypasses": []}


@pytest.mark.parametrize("what", ["tunnels", "lsps", "interfaces"])
def test_an_unknown_name_fails(net, what):
    result = net.r1.ctl("show", what, "nowhere", check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert '"nowhere"' in result.stderr


def test_names_stay_text(net):
    assert net.r1.show("tunnels", ODD_NAME)["tunnels"][0]["name"] == ODD_NAME
    for router, what in (net.r1, "tunnels"), (net.r2, "lsps"):
        assert ODD_NAME_SHOWN in router.ctl("show", what).stdout


def test_state_is_a_document_with_configuration_and_state(net):
    tunnel = named(net.r1.state()["ietf-te:te"]["tunnels"]["tunnel"], "to-r3")
    assert tunnel["destination"] == net.r3.address
    assert tunnel["operational-state"] == "ietf-te-types:tunnel-state-up"
    assert net.r1.state("/ietf-routing:routing/router-id") == {
        "ietf-routing:router-id": net.r1.address}


@pytest.mark.parametrize("words, message", [
    (["too-big"], 'timed out after 0.1 s: tunnel "too-big" is down: no path: '),
    ([], 'timed out after 0.1 s: tunnel "too-big" is down: no path: '),
    (["off"], 'tunnel "off" is disabled'),
    (["nowhere"], 'there is no tunnel "nowhere"'),
])
def test_wait_says_why_it_gave_up(net, words, message):
    result = net.r1.ctl("wait", *words, "--timeout", 0.1, check=False)
    assert result.returncode == 1
    assert message in result.stderr


# RESTCONF.

def test_the_root_can_be_discovered(net):
    assert "<Link rel='restconf' href='/restconf'/>" in curl(net.r1, "/.well-known/host-meta").body
    root = json.loads(curl(net.r1, "/restconf").body)["ietf-restconf:restconf"]
    assert set(root) == {"data", "operations", "yang-library-version"}
    assert json.loads(curl(net.r1, "/restconf/operations").body) == {
        "ietf-restconf:operations": {
            "ietf-te:tunnels-actions": [None], "ietf-te-device:link-state-update": [None],
            **{f"ietf-rsvp:clear-{name}": [None] for name in ("neighbor", "session")},
            **{f"mplsted-operations:{name}": [None]
               for name in ("confirm", "rollback", "save", "shutdown", "start-p2mp-tunnel",
                            "stop-p2mp-tunnel", "lsp-ping", "diagnose", "set-log-level",
                            "reload")}}}
    assert "ietf-te:te" in json.loads(curl(net.r1, "/restconf/data").body)["ietf-restconf:data"]


@pytest.mark.parametrize("path, expected", [
    (f"={quote(ODD_NAME, safe='')}/name", {"ietf-te:name": ODD_NAME}),
    ("=to-r3/destination", {"ietf-te:destination": "192.0.2.3"}),
    ("=to-r3/hold-priority", {"ietf-te:hold-priority": 7}),
    ("=to-r3/mplsted:prefixes", {"mplsted:prefixes": ["172.16.2.0/24", "2001:db8:2::/64"]}),
    ("=to-r3/mplsted:prefixes=2001:DB8:2:0::%2F64", {"mplsted:prefixes": ["2001:db8:2::/64"]}),
])
def test_get_returns_just_the_target(net, path, expected):
    assert json.loads(curl(net.r1, TUNNELS + path).body) == expected


def test_a_list_gives_all_entries_or_the_one_named(net):
    def names(path):
        entries = json.loads(curl(net.r1, path).body)["ietf-te:tunnel"]
        return [each["name"] for each in entries]

    assert sorted(names(TUNNELS)) == sorted(["to-r3", ODD_NAME, "too-big", "off"])
    assert names(f"{TUNNELS}={quote(ODD_NAME, safe='')}") == [ODD_NAME]


def test_head_and_options_have_no_body(net):
    path = f"{TUNNELS}=to-r3/destination"
    get, head = curl(net.r1, path), curl(net.r1, path, "--head")
    assert (head.status, head.body) == (200, "")
    assert head.headers["Content-Length"] == str(len(get.body))
    assert head.headers["Content-Type"] == "application/yang-data+json"
    assert head.headers["Cache-Control"] == "no-cache"
    options = curl(net.r1, path, "-X", "OPTIONS").headers
    assert options["Allow"] == "DELETE, GET, HEAD, OPTIONS, PATCH, POST, PUT"
    assert options["Accept-Patch"] == "application/yang-data+json"


@pytest.mark.parametrize("path, options, status, tag", [
    ("/", [], 404, "invalid-value"),
    ("/restconf/database", [], 404, "invalid-value"),
    ("/restconf/data/te", [], 404, "invalid-value"),
    ("/restconf/data/no-such:te", [], 404, "invalid-value"),
    ("/restconf/data/ietf-te:te//tunnels", [], 404, "invalid-value"),
    ("/restconf/data/ietf-te:te/%FF%1B", [], 404, "invalid-value"),
    (f"{TUNNELS}=nowhere", [], 404, "invalid-value"),
    (f"{TUNNELS}=to-r3/name/deeper", [], 404, "invalid-value"),
    (f"{TUNNELS}/name", [], 400, "invalid-value"),
    (f"{TUNNELS}=a,b", [], 400, "invalid-value"),
    (f"{TUNNELS}=to-r3%00", [], 400, "invalid-value"),
    (f"{TUNNELS}=to-r3%4", [], 400, "invalid-value"),
    ("/restconf/data/ietf-te:te=1", [], 400, "invalid-value"),
    ("/restconf/data/mplsted:state/forwarding/entry=label,many", [], 400, "invalid-value"),
    ("/restconf/data?colour=red", [], 400, "invalid-value"),
    ("/restconf/data", ["-H", "Accept: text/html, */*;q=0"], 406, "invalid-value"),
    ("/restconf/data", ["-X", "PUT", "-d", "{"], 400, "invalid-value"),
    ("/restconf/data", ["-X", "PUT"], 400, "invalid-value"),
    ("/restconf/data", ["-X", "PUT", "-d", "<data/>", "-H", "Content-Type: application/xml"],
     415, "invalid-value"),
    ("/restconf/data?confirm-timeout=-1", ["-X", "PUT", "-d", "{}"], 400, "invalid-value"),
    ("/restconf/data?dry-run=false", ["-X", "PUT", "-d", "{}"], 400, "invalid-value"),
    ("/restconf/data?dry-run&dry-run", ["-X", "PUT", "-d", "{}"], 400, "invalid-value"),
    ("/restconf/data?dryrun", ["-X", "PUT", "-d", "{}"], 400, "invalid-value"),
    (TUNNELS, ["-X", "PUT", "-d", "{}"], 400, "invalid-value"),
    ("/restconf/operations/mplsted-operations:reboot", ["-X", "POST"], 404, "invalid-value"),
    ("/restconf/operations/mplsted-operations:confirm", ["-X", "POST"], 409, "resource-denied"),
    (f"{TUNNELS}=to-r3/operational-state", ["-X", "DELETE"], 405, "operation-not-supported"),
    (SHUTDOWN, [], 405, "operation-not-supported"),
    (SHUTDOWN, ["-d", "{}"], 400, "invalid-value"),
])
def test_refusals_have_the_standard_body(net, path, options, status, tag):
    reply = curl(net.r1, path, *options)
    [error] = json.loads(reply.body)["ietf-restconf:errors"]["error"]
    assert (reply.status, error["error-tag"]) == (status, tag)
    assert error["error-message"].isprintable()
    assert ("Allow" in reply.headers) == (status == 405)


def test_a_stuck_client_holds_up_nobody(net):
    with socket.socket(socket.AF_UNIX) as stuck:
        stuck.connect(str(net.r1.socket_file))
        stuck.sendall(b"GET /restconf/data HTTP/1.1\r\nHo")
        assert curl(net.r1, "/restconf/data", "--max-time", 10).status == 200


def test_the_socket_is_for_root_and_the_group_alone(net):
    groups = {group.gr_name: group.gr_gid for group in grp.getgrall()}
    status = net.r1.socket_file.stat()
    assert (status.st_uid, status.st_gid, stat.S_IMODE(status.st_mode)) == (
        (0, groups["mplsted"], 0o660) if "mplsted" in groups else (0, 0, 0o600))


# The agent's life.

def test_wait_outlasts_the_start_and_shutdown_the_end(lab):
    r1, r2 = lab.routers(2)
    lab.link(r1, r2)
    r1.tunnel("to-r2", r2)
    r1.run_dir = r1.directory / ("longer-than-a-socket-address-" * 5)
    waiting = r1.spawn(BUILD / "mplstectl", "--run-dir", r1.run_dir, "wait", "--timeout", 30)
    r2.start()
    assert waiting.poll() is None
    r1.launch()
    assert waiting.wait() == 0

    r1.ctl("shutdown")
    assert r1.agent.poll() == 0
    assert not (r1.run_dir / "mplsted.sock").exists()


def test_reload_adopts_a_good_file_and_refuses_a_bad_one(lab):
    r1, r2 = lab.routers(2)
    lab.link(r1, r2)
    lab.start()
    r1.tunnel("new", r2)
    r1.write_config()
    r1.agent.send_signal(signal.SIGHUP)
    r1.wait_up("new")

    r1.tunnels[0] |= {"name": "newer", "colour": "red"}
    r1.write_config()
    r1.agent.send_signal(signal.SIGHUP)
    wait_for(lambda: "reload refused" in r1.log() and "colour" in r1.log(), "the refusal")
    assert [(each["name"], each["state"]) for each in r1.show("tunnels")["tunnels"]] == [
        ("new", "up")]


# Path protection.

@pytest.fixture
def head(lab):
    """r1 of the same triangle, with a standby over the direct link, and Hellos and BFD."""
    (r1, r2, r3), _, _ = line(lab, 3)
    lab.link(r1, r3, metric=50)
    r1.tunnel("a/b", r3)["protection"] = {"enable": True}
    r1.tunnel("lone", r2)
    r1.tunnel("too-big", r3, kbps=2_000_000)
    for router in (r3, r2, r1):
        document = router.config()
        routing = document["ietf-routing:routing"]
        for interface in routing["ietf-mpls:mpls"]["interface"]:
            interface["mplsted:bfd"] = {"interval": 300, "multiplier": 5}
        [protocol] = routing["control-plane-protocols"]["control-plane-protocol"]
        protocol["ietf-rsvp:rsvp"]["interfaces"]["hellos"] = {
            "enabled": True, "ietf-rsvp-extended:hello-interval": 500}
        router.start(document)
    wait_for(lambda: [each["state"] for each in protected(r1)["paths"]] == ["up", "up"],
             "both paths")
    return r1


def protected(router):
    return router.show("tunnels", "a/b")["tunnels"][0]


def test_protection_commands_move_the_traffic_and_show_says_why(head):
    def order(*words):
        head.ctl("protection", "a/b", *words)
        tunnel = protected(head)
        return tunnel["active-path"], tunnel["path-state"], tunnel["last-switch-reason"]

    assert order("manual") == ("standby", "manual-switch", "manual-switch")
    assert order("forced", "primary") == ("primary", "forced-switch", "forced-switch")
    assert order("forced", "standby")[0] == "standby"
    assert order("lockout") == ("primary", "lockout-of-protection", "lockout")
    assert order("clear")[:2] == ("primary", "normal")
    order("freeze")
    text = head.ctl("show", "tunnels", "a/b").stdout
    assert row(text, "Command") == ["Command", "freeze"]
    assert row(text, "standby")[1:4] == ["standby", "up", "no"]
    for words, message in [(["a/b", "manual"], "it is frozen"),
                           (["a/b", "manual", "x"], 'has no path "x"'),
                           (["lone", "lockout"], "only one path"),
                           (["x", "clear"], 'there is no tunnel "x"')]:
        result = head.ctl("protection", *words, check=False)
        assert result.returncode == 1 and message in result.stderr
    order("unfreeze")
    assert not protected(head)["frozen"]


def test_restconf_takes_the_action_and_reports_each_path(head):
    def post(command, **more):
        body = {"protection-external-command": f"ietf-te-types:{command}",
                **{name.replace("_", "-"): value for name, value in more.items()}}
        return curl(head, f"{TUNNELS}=a%2Fb/protection-external-commands",
                    "-d", json.dumps({"ietf-te:input": body})).status

    assert post("action-exercise") == 400
    assert post("action-forced-switch", traffic_type="extra-traffic") == 400
    assert post("action-forced-switch", protection_group_egress_node_id="192.0.2.3") == 400
    assert post("action-lockout-of-protection", path_ref="primary") == 400
    assert post("action-forced-switch", path_ref="standby", traffic_type="normal-traffic",
                protection_group_ingress_node_id=head.address) == 204
    assert post("action-manual-switch") == 409
    [lsp] = head.state("ietf-te:te/tunnels/tunnel=a%2Fb/secondary-paths/secondary-path=standby"
                       "/lsps/lsp")["ietf-te:lsp"]
    assert (lsp["lsp-protection-role"], lsp["lsp-protection-state"]) == (
        "protecting", "ietf-te-types:forced-switch")
    errors = head.state("ietf-te:te/tunnels/tunnel=too-big/primary-paths/primary-path=primary"
                        "/computed-path-error-infos/computed-path-error-info")
    assert errors["ietf-te:computed-path-error-info"][0]["error-description"].startswith("no path")


def test_show_neighbors_gives_hellos_and_bfd(head):
    def alive():
        report = head.show("neighbors")
        return ([each["hellos"] for each in report["neighbors"]] == ["up", "up"] and
                [each.get("detection-time-us") for each in report["bfd-sessions"]] ==
                [5 * 300_000] * 2)

    wait_for(alive, "Hellos and BFD with both neighbours")
    peer = head.show("bfd")["bfd-sessions"][0]["address"]
    assert " ".join(row(head.ctl("show", "bfd").stdout, peer)[-6:-2]) == "300 ms 1500 ms"
