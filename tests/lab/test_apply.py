"""Changing the configuration: apply, diff, confirm, rollback and save, and what outlasts the agent.

    r1 --- r2       Only r1 runs an agent, except under traffic.
"""

import contextlib
import ctypes
import errno
import json
import os
import select
import signal
import socket
import stat
from pathlib import Path

import pytest

from vm import BUILD, UdpStream, config, networks, wait_for
from vm.system import mount, unmount

IN_MODIFY, IN_CREATE = 0x2, 0x100
STATIC = "ietf-routing:routing/ietf-mpls:mpls/ietf-mpls-static:static-lsps/static-lsp"


def wire(lab):
    r1, r2 = lab.routers(2)
    lab.link(r1, r2)
    r1.write_config(document(r1, 100))
    return r1


@pytest.fixture
def r1(lab):
    """Starts with label 100."""
    router = wire(lab)
    router.start()
    return router


@pytest.fixture(scope="module")
def unchanged(module_lab):
    """The same, for tests that must leave it so."""
    router = wire(module_lab)
    router.start()
    yield router
    assert labels(router) == [100]


@pytest.fixture
def small_disk(tmp_path):
    mount("tmpfs", tmp_path / "disk", "size=256k")
    yield tmp_path / "disk"
    unmount(tmp_path / "disk")


def document(router, *incoming):
    router.static_lsps = [config.static_lsp(f"lsp{label}", label, "pop-and-lookup", None, None)
                          for label in incoming]
    return router.config()


def submit(router, command, content, *options, check=True):
    path = router.directory / "new & 100%.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content, indent=1))
    return router.ctl(command, path, *options, check=check)


def apply(router, *incoming, confirm=None):
    submit(router, "apply", document(router, *incoming), *(["--confirm", confirm] * bool(confirm)))


def labels(router):
    return sorted(entry["id"] for entry in router.forwarding() if entry["kind"] == "label")


def wait_labels(router, *expected):
    wait_for(lambda: labels(router) == list(expected), f"the labels {expected}")


def status(router):
    return json.loads(router.ctl("status", "--json").stdout)


def refusal(result):
    assert (result.returncode, result.stdout) == (1, "")
    return result.stderr


def refused(router, command):
    return refusal(router.ctl(command, check=False))


def restart(router):
    router.kill()
    router.start()


def configured(router):
    """After a restart, the maps also hold an earlier agent's entries for a while."""
    return sorted(lsp["config"]["in-segment"]["incoming-label"]
                  for lsp in router.state(STATIC)["ietf-mpls-static:static-lsp"])


@contextlib.contextmanager
def full(disk):
    with pytest.raises(OSError) as failure:
        (disk / "filler").write_bytes(bytes(1 << 20))
    assert failure.value.errno == errno.ENOSPC
    yield
    (disk / "filler").unlink()


# apply and rollback.

def test_apply_replaces_and_rollback_returns(r1):
    on_disk = r1.config_file.read_bytes()
    assert "no change to roll back" in refused(r1, "rollback")
    apply(r1, 200, 201)
    apply(r1, 201, 200)  # No change, so not the one to undo.
    wait_labels(r1, 200, 201)
    assert "has unsaved changes" in r1.ctl("status").stdout
    assert r1.config_file.read_bytes() == on_disk

    r1.ctl("rollback")
    wait_labels(r1, 100)
    assert status(r1)["unsaved-changes"] is False
    r1.ctl("rollback")
    wait_labels(r1, 200, 201)


def test_standard_input_and_curl_apply_too(r1):
    r1.run(BUILD / "mplstectl", "--run-dir", r1.run_dir, "apply", "-",
           stdin=json.dumps(document(r1, 200)))
    wait_labels(r1, 200)
    for label, body in (300, document(r1, 300)), (400, {"ietf-restconf:data": document(r1, 400)}):
        assert r1.run("curl", "-s", "-w", "%{http_code}", "--unix-socket", r1.socket_file, "-T",
                      "-", "http://localhost/restconf/data", stdin=json.dumps(body)).stdout == "204"
        wait_labels(r1, label)


@pytest.mark.parametrize("command", ["apply", "diff"])
@pytest.mark.parametrize("text, message", [
    ('{\n"ietf-te:te": {\n"tunels": {}}}', ':3: "tunels" is unknown'),
    ('{"ietf-restconf:data": {},\n"ietf-te:te": {}}', ':2: "ietf-restconf:data" must be one'),
    ("", ": the document is blank"),
])
def test_a_refusal_points_into_the_users_file(unchanged, command, text, message):
    assert f"/new & 100%.json{message}" in refusal(submit(unchanged, command, text, check=False))


def test_too_large_a_body_is_refused_before_it_is_sent(unchanged):
    size = (256 << 20) + 1
    with socket.socket(socket.AF_UNIX) as client:
        client.settimeout(10)
        client.connect(str(unchanged.socket_file))
        client.sendall(b"PUT /restconf/data HTTP/1.1\r\nHost: localhost\r\n"
                       b"Content-Length: %d\r\n\r\n" % size)
        reply = client.makefile("rb").read()
    assert reply.startswith(b"HTTP/1.1 413") and b'"too-big"' in reply

    with open(unchanged.directory / "sparse.json", "wb") as sparse:
        sparse.truncate(size)
    assert "limit of 256 MiB" in refusal(unchanged.ctl("apply", sparse.name, check=False))


def test_a_change_that_the_maps_cannot_hold_changes_nothing(lab):
    def limited(*incoming):
        whole = document(r1, *incoming)
        whole["ietf-routing:routing"]["ietf-mpls:mpls"]["mplsted:max-forwarding-entries"] = 64
        return whole

    r1 = wire(lab)
    r1.start(limited(100))
    assert "64" in refusal(submit(r1, "apply", limited(*range(200, 265)), check=False))
    assert labels(r1) == configured(r1) == [100]
    assert "no change to roll back" in refused(r1, "rollback")
    restart(r1)
    assert configured(r1) == [100]


def test_lsps_that_a_change_leaves_alone_lose_nothing(lab):
    routers, h1, h2 = networks.line(lab, 3)
    r1, r2, r3 = routers
    r1.tunnel("signalled", r3, [h2.prefixes[0]])
    r1.static_lsp("static", h2.prefixes[1], "impose-and-forward", via=r2, label=500)
    r2.static_lsp("static", 500, "swap-and-forward", via=r3, label=501)
    r3.static_lsp("static", 501, "pop-and-lookup")
    lab.start()
    before = r1.tunnel_state("signalled")
    with UdpStream(h1, h2, h2.address6, rate_pps=100) as warming:
        warming.wait_flowing(1)

    with UdpStream(h1, h2, h2.address) as signalled, UdpStream(h1, h2, h2.address6) as static:
        for turn in range(3):
            r1.tunnels[:-1] = [config.tunnel(f"other{turn}", r3.address, [], 1000, None)]
            for router in routers:
                router.static_lsps[:-1] = [
                    config.static_lsp(f"other{label}", label, "pop-and-lookup", None, None)
                    for label in range(1000 + 100 * turn, 1200 + 100 * turn)]
                submit(router, "apply", router.config())
            r1.wait_up(f"other{turn}")
            static.wait_flowing()
        for router in routers:
            router.ctl("rollback")
        signalled.wait_flowing()
    assert signalled.intact and static.intact, (signalled, static)
    assert r1.tunnel_state("signalled")["lsp-id"] == before["lsp-id"]
    assert int(r2.label_entry(500)["packets"]) >= static.sent


# diff.

def test_diff_shows_objects_and_leaves(unchanged):
    new = document(unchanged, 100, 200)
    unchanged.static_lsps[0]["config"]["in-segment"]["incoming-label"] = 101
    unchanged.static_lsps[1]["name"] = "a/b\n"
    assert submit(unchanged, "diff", new).stdout == (
        f"~ {STATIC}=lsp100\n"
        "    ~ config/in-segment/incoming-label: 100 -> 101\n"
        f"+ {STATIC}=a%2Fb\\x0a\n"
        "    + config/in-segment/incoming-label: 200\n"
        "    + config/operation: pop-and-lookup\n")
    assert json.loads(submit(unchanged, "diff", document(unchanged), "--json").stdout) == {
        "changes": [{"change": "removed", "object": f"{STATIC}=lsp100", "leaves": [
            {"name": "config/in-segment/incoming-label", "before": "100"},
            {"name": "config/operation", "before": "pop-and-lookup"}]}]}


def test_diff_ignores_order_and_spelling(unchanged):
    def respell(value):
        if isinstance(value, dict):
            return {name: respell(value[name]) for name in reversed(value)}
        if isinstance(value, list):
            return [respell(each) for each in reversed(value)]
        return str(value) if type(value) is int else value

    same = document(unchanged, 100)
    same["ietf-routing:routing"]["ietf-mpls:mpls"]["mplsted:static-labels"] = {"first": 16}
    text = "\ufeff" + json.dumps(respell(same))
    assert submit(unchanged, "diff", text).stdout == ""


# apply --confirm.

def test_an_unconfirmed_change_is_rolled_back_to_what_was_confirmed(r1):
    apply(r1, 200, confirm=600)
    wait_labels(r1, 200)
    assert 500 < status(r1)["rollback-in-s"] <= 600
    assert "unless confirmed" in r1.ctl("status").stdout
    assert "waiting to be confirmed" in refused(r1, "save")
    apply(r1, 300, confirm=1)
    wait_labels(r1, 100)
    assert "rollback-in-s" not in status(r1)
    assert "has been rolled back" in refused(r1, "confirm")
    assert "no change to roll back" in refused(r1, "rollback")


@pytest.mark.parametrize("confirm", [lambda r1: r1.ctl("confirm"), lambda r1: apply(r1, 200)],
                         ids=["confirm", "apply"])
def test_a_confirmed_change_stays(r1, confirm):
    apply(r1, 200, confirm=600)
    confirm(r1)
    assert "rollback-in-s" not in status(r1)
    restart(r1)
    assert "rollback-in-s" not in status(r1) and configured(r1) == [200]
    r1.ctl("rollback")
    assert configured(r1) == [100]


def test_a_pending_rollback_outlasts_sigkill(r1):
    apply(r1, 200, confirm=600)
    restart(r1)
    assert configured(r1) == [200] and status(r1)["rollback-in-s"] > 500
    apply(r1, 300, confirm=2)
    restart(r1)
    wait_for(lambda: configured(r1) == [100], "the rollback")


# Restarts.

def test_the_running_configuration_outlasts_the_agent_until_the_file_changes(r1):
    original = r1.config_file.read_bytes()
    apply(r1, 200)
    assert stat.S_IMODE((r1.run_dir / "running-config").stat().st_mode) == 0o600
    r1.config_file.write_bytes(original)  # A new time stamp is no change.
    restart(r1)
    assert configured(r1) == [200] and status(r1)["unsaved-changes"]

    r1.write_config(document(r1, 300))
    restart(r1)
    assert configured(r1) == [300] and not status(r1)["unsaved-changes"]
    r1.config_file.write_bytes(original)
    restart(r1)
    assert configured(r1) == [100]


def test_sighup_returns_to_the_file_for_good(r1):
    apply(r1, 200, confirm=600)
    r1.agent.send_signal(signal.SIGHUP)
    wait_for(lambda: "reloaded" in r1.log(), "the reload")
    restart(r1)
    assert configured(r1) == [100] and "rollback-in-s" not in status(r1)


@pytest.mark.parametrize("spoil, message", [
    (lambda kept: kept[:-10], "is damaged"),
    (lambda kept: kept.replace(b"lsp200", b"lsp201"), "is damaged"),
    (lambda kept: kept.replace(b"format 1", b"format 2"), "does not know"),
], ids=["cut", "altered", "newer"])
def test_a_spoilt_journal_gives_a_logged_start_from_the_file(r1, spoil, message):
    apply(r1, 200)
    journal = r1.run_dir / "running-config"
    journal.write_bytes(spoil(journal.read_bytes()))
    restart(r1)
    assert configured(r1) == [100]
    assert f"{message}; starting from {r1.config_file}" in r1.log()


def test_shutdown_and_cleanup_forget_the_running_configuration(r1):
    for end in r1.shutdown, lambda: (r1.stop(), r1.run(*r1.agent_command("--cleanup"))):
        apply(r1, 200)
        end()
        assert not (r1.run_dir / "running-config").exists()
        r1.start()
        assert labels(r1) == [100]


def test_a_full_run_directory_refuses_a_change_but_not_its_undoing(small_disk, lab):
    r1 = wire(lab)
    r1.run_dir = small_disk / "run"
    r1.socket_file = r1.run_dir / "mplsted.sock"
    r1.start()
    apply(r1, 200, confirm=600)
    with full(small_disk):
        message = refusal(submit(r1, "apply", document(r1, 300), check=False))
        assert "nothing has changed" in message and "No space left" in message
        assert labels(r1) == configured(r1) == [200]
        r1.ctl("rollback")
        wait_labels(r1, 100)


# save.

def test_save_follows_a_link_and_keeps_the_owner(r1):
    target = r1.config_file.rename(r1.directory / "target.json")
    r1.config_file.symlink_to(target.name)
    os.chown(target, 1234, 5678)
    new = document(r1, 200)
    r1.static_lsps[0]["name"] = "\"q\" \\ é \U0001f600\t\n"
    submit(r1, "apply", new)
    r1.ctl("save")
    assert r1.config_file.is_symlink()
    assert (target.stat().st_uid, target.stat().st_gid) == (1234, 5678)
    assert json.loads(target.read_text())["ietf-routing:routing"] == new["ietf-routing:routing"]
    assert r1.ctl("diff", target).stdout == "" and not status(r1)["unsaved-changes"]

    apply(r1, 300)  # The agent's own save is no change to the file.
    restart(r1)
    assert configured(r1) == [300]


@pytest.mark.parametrize("before, after", [
    (0o644, 0o600), (0o640, 0o640), (0o400, 0o400), (None, 0o600)])
def test_save_hides_the_file_from_others(unchanged, before, after):
    if before:
        unchanged.config_file.chmod(before)
    else:
        unchanged.config_file.unlink()
    unchanged.ctl("save")
    assert stat.S_IMODE(unchanged.config_file.stat().st_mode) == after


def test_save_on_a_full_disk_leaves_the_old_file(small_disk, lab):
    r1 = wire(lab)
    r1.config_file = small_disk / "mplsted.json"
    r1.start()
    old = r1.config_file.read_bytes()
    apply(r1, 200)
    with full(small_disk):
        assert f"cannot write {r1.config_file}: No space left" in refused(r1, "save")
    assert r1.config_file.read_bytes() == old and list(small_disk.iterdir()) == [r1.config_file]
    assert status(r1)["unsaved-changes"]
    r1.ctl("save")
    assert "lsp200" in r1.config_file.read_text()


def test_sigkill_during_save_leaves_a_whole_file(r1):
    incoming = list(range(1000, 6000))
    old = r1.config_file.read_bytes()
    apply(r1, *incoming)
    with open(ctypes.CDLL(None).inotify_init(), "rb") as events:
        assert ctypes.CDLL(None).inotify_add_watch(events.fileno(), bytes(r1.directory),
                                                   IN_MODIFY | IN_CREATE) >= 0
        saving = r1.spawn(BUILD / "mplstectl", "--run-dir", r1.run_dir, "save",
                          log=Path(os.devnull))
        assert select.select([events], [], [], 15)[0], "the agent wrote nothing"
        r1.kill()
    saving.wait()
    left = r1.config_file.read_bytes()
    assert left == old or len(json.loads(left)["ietf-routing:routing"]["ietf-mpls:mpls"][
        "ietf-mpls-static:static-lsps"]["static-lsp"]) == len(incoming)

    r1.start()
    assert configured(r1) == incoming
    r1.ctl("save")
    assert not list(r1.directory.glob(".*"))
