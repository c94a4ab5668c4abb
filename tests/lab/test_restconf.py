"""Writing through RESTCONF, its query parameters, and its stream.

    r1 --- r2
"""

import json
import socket
from urllib.parse import quote

import pytest

from restconf import (DATA, ODD_NAME, ODD_NAME_SHOWN, TUNNELS, Monitor, curl, get, refusal, write)
from vm import wait_for

ONE = f"{TUNNELS}=one"


@pytest.fixture(scope="module")
def started(module_lab):
    r1, r2 = module_lab.routers(2)
    module_lab.link(r1, r2)
    r1.tunnel("one", r2)
    module_lab.start()
    return r1


@pytest.fixture
def r1(started):
    yield started
    started.apply()


def tunnel(name, **members):
    return {"ietf-te:tunnel": [{"name": name, "destination": "192.0.2.2", **members}]}


def test_an_entry_is_created_changed_and_deleted(r1):
    lsp_id = r1.tunnel_state("one")["lsp-id"]
    made = write(r1, "POST", TUNNELS.rpartition("/")[0], tunnel(ODD_NAME))
    path = made.headers["Location"]
    assert (made.status, path) == (201, f"{TUNNELS}={quote(ODD_NAME, safe='')}")
    r1.wait_up(ODD_NAME)
    assert refusal(write(r1, "POST", TUNNELS.rpartition("/")[0], tunnel(ODD_NAME)))[0] == 409
    assert write(r1, "PATCH", path, tunnel(ODD_NAME, description="d")).status == 204
    assert write(r1, "PUT", f"{path}/hold-priority", {"ietf-te:hold-priority": 3}).status == 201
    assert get(r1, f"{path}?content=config") == tunnel(ODD_NAME, description="d",
                                                       **{"hold-priority": 3})
    assert write(r1, "PUT", path, tunnel(ODD_NAME)).status == 204
    assert get(r1, f"{path}?content=config") == tunnel(ODD_NAME)
    assert write(r1, "DELETE", path).status == 204
    assert write(r1, "DELETE", path).status == curl(r1, path).status == 404
    assert r1.tunnel_state("one")["lsp-id"] == lsp_id


@pytest.mark.parametrize("method, path, body, status, cause", [
    ("PUT", ONE, tunnel("other"), 400, "with the same keys"),
    ("PUT", ONE, tunnel("one", colour=1), 400, '"colour" is unknown'),
    ("PATCH", ONE, tunnel("one", **{"setup-priority": 1}), 400, "better than hold-priority"),
    ("PATCH", f"{TUNNELS}=none", tunnel("none"), 404, "no data"),
    ("DELETE", f"{ONE}/destination", None, 400, "it has no destination"),
    ("DELETE", f"{ONE}/name", None, 400, "write its parent"),
])
def test_a_refused_write_changes_nothing(r1, method, path, body, status, cause):
    before = curl(r1, f"{DATA}?content=config")
    code, _, message = refusal(write(r1, method, path, body))
    assert code == status and cause in message
    after = curl(r1, f"{DATA}?content=config")
    assert (after.body, after.headers["ETag"]) == (before.body, before.headers["ETag"])


def test_an_empty_container_that_turns_bypasses_on_is_a_change_and_is_kept(lab):
    r1, r2, r3 = lab.routers(3)
    for near, far in (r1, r2), (r2, r3), (r1, r3):
        lab.link(near, far)
    r1.tunnel("one", r2, protect="link")
    document = r1.config()
    interface = document["ietf-te:te"]["ietf-te-device:interfaces"]["interface"][0]
    backups = interface["ietf-rsvp-te-mpls:rsvp-te-frr-backups"] = {}
    r1.write_config(document)
    lab.start()
    backups["auto-tunnel-backups"] = {}
    assert write(r1, "PUT", DATA, document).status == 204
    assert r1.own_state("summary")["unsaved-changes"]
    assert write(r1, "PATCH", DATA, {"ietf-te:te": {"tunnels": tunnel("two")}}).status == 204
    r1.ctl("save")
    assert r1.config_file.read_text().count("auto-tunnel-backups") == 2
    r1.wait_protected(r1.tunnel_state("one"))


def test_an_edit_survives_a_restart_and_can_be_rolled_back(r1):
    write(r1, "PATCH", ONE, tunnel("one", description="kept"))
    r1.kill()
    r1.start()
    assert get(r1, f"{ONE}/description") == {"ietf-te:description": "kept"}
    r1.ctl("rollback")
    assert "kept" not in curl(r1, ONE).body


def test_entity_tags_keep_one_writer_from_overwriting_another(r1):
    tag = curl(r1, ONE).headers["ETag"]
    assert curl(r1, f"{ONE}?content=config", "-H", f"If-None-Match: {tag}").status == 304
    first = write(r1, "PATCH", ONE, tunnel("one", description="first"), f"If-Match: {tag}")
    second = write(r1, "PATCH", ONE, tunnel("one", description="second"), f"If-Match: {tag}")
    assert (first.status, second.status) == (204, 412)
    assert first.headers["ETag"] != tag
    assert get(r1, f"{ONE}/description") == {"ietf-te:description": "first"}


def test_an_entry_can_be_placed_in_an_ordered_list(r1):
    hops = f"{ONE}/primary-paths/primary-path=p/explicit-route-objects-always"
    write(r1, "PATCH", ONE, tunnel("one", **{"primary-paths": {"primary-path": [{"name": "p"}]}}))
    for index, query in (1, ""), (2, "?insert=first"):
        assert write(r1, "POST", hops + query, {"ietf-te:route-object-exclude-always": [
            {"index": index, "numbered-node-hop": {"node-id": f"192.0.2.9{index}"}}]}).status == 201
    [entries] = get(r1, f"{hops}/route-object-exclude-always").values()
    assert [each["index"] for each in entries] == [2, 1]


def test_content_and_depth_narrow_a_read(r1):
    [state] = get(r1, f"{ONE}?content=nonconfig")["ietf-te:tunnel"]
    assert "destination" not in state and state["mplsted:state"]["up"]
    assert get(r1, f"{ONE}?depth=1") == {"ietf-te:tunnel": [{"name": "one"}]}
    [shallow] = get(r1, f"{ONE}?depth=2")["ietf-te:tunnel"]
    assert (shallow["destination"], shallow["mplsted:state"]) == ("192.0.2.2", {})
    assert curl(r1, f"{ONE}?depth=0").status == curl(r1, f"{ONE}?content=some").status == 400


def test_the_library_and_the_stream_can_be_discovered(r1):
    [library] = get(r1, f"{DATA}/ietf-yang-library:yang-library").values()
    names = {module["name"] for module in library["module-set"][0]["module"]}
    assert {"ietf-te", "mplste", "i2rs-mplste", "mplsted-notifications"} <= names
    [streams] = get(r1, f"{DATA}/ietf-restconf-monitoring:restconf-state/streams").values()
    assert streams["stream"][0]["access"][0]["location"].endswith("/streams/NETCONF/json")


def test_notifications_keep_a_name_as_text_and_can_be_filtered(r1):
    for_programs, for_people = Monitor(r1, "--json"), Monitor(r1)
    log = r1.directory / "stream.log"
    wanted = quote("/mplsted-notifications:tunnel-state[state='down']")
    r1.spawn("curl", "-sN", "--unix-socket", r1.socket_file,
             f"http://localhost/restconf/streams/NETCONF/json?filter={wanted}", log=log)
    wait_for(log.read_text, "the stream to open")
    write(r1, "PUT", f"{TUNNELS}={quote(ODD_NAME, safe='')}", tunnel(ODD_NAME))
    for_programs.wait(event="lsp-state", name=ODD_NAME_SHOWN, state="up", role="ingress")
    for_programs.wait(event="tunnel-state", name=ODD_NAME_SHOWN, state="up")
    r1.apply()
    wait_for(lambda: "data:" in log.read_text(), "the filtered event")
    wait_for(lambda: any("removed" in line for line in for_people.lines()), "it in words")
    [event] = [line[5:] for line in log.read_text().splitlines() if line.startswith("data:")]
    assert json.loads(event)["ietf-restconf:notification"][
        "mplsted-notifications:tunnel-state"]["reason"] == "it has been removed"
    assert all(line.isprintable() for line in r1.log().split("\n") + for_people.lines())


def test_stuck_clients_hold_up_no_one(r1):
    with socket.socket(socket.AF_UNIX) as writer, socket.socket(socket.AF_UNIX) as reader:
        for client, request in ((writer, f"PATCH {ONE} HTTP/1.1\r\nContent-Length: 99\r\n\r\n{{"),
                                (reader, "GET /restconf/streams/NETCONF/json HTTP/1.1\r\n\r\n")):
            client.connect(str(r1.socket_file))
            client.sendall(request.encode())
        many = [tunnel(f"t{number}")["ietf-te:tunnel"][0] for number in range(1000)]
        assert write(r1, "PATCH", f"{DATA}/ietf-te:te/tunnels",
                     {"ietf-te:tunnels": {"tunnel": many}}, "Expect:").status == 204
        r1.wait_up()
