"""RSVP's state in each role, and clearing it.

    r1 --- r2 --- r3
"""

import json
import subprocess
from types import SimpleNamespace

import pytest

from vm import ROOT, wait_for
from vm.networks import line

PROTOCOLS = "ietf-routing:routing/control-plane-protocols/control-plane-protocol"
PACKAGED = "/usr/share/yuma"


@pytest.fixture(scope="module")
def net(module_lab):
    (r1, r2, r3), _, _ = line(module_lab, 3)
    r1.tunnel("to-r3", r3, kbps=8000)
    module_lab.start(wait_up=False)
    # Only r2 knows how little it has.
    document = r2.config()
    for each in document["ietf-te:te"]["ietf-te-device:interfaces"]["interface"]:
        each["ietf-rsvp-te-mpls:bandwidth-mpls-reservable"] = {"absolute-value": "10000"}
    r2.apply(document)
    r1.tunnel("refused", r3, kbps=500_000)
    r1.apply()
    r1.wait_up("to-r3")
    return SimpleNamespace(r1=r1, r2=r2, r3=r3)


def only(reply):
    [value] = reply.values()
    return value


def session(router):
    [protocol] = only(router.state(PROTOCOLS))
    sessions = protocol["ietf-rsvp:rsvp"]["globals"].get("sessions", {})
    return next((each for each in sessions.get("ietf-rsvp-te:session-te", [])
                 if each["session-name"] == "to-r3" and each["session-state"] == "up"), None)


def session_key(router):
    found = session(router)
    return f"{found['tunnel-endpoint']},{found['tunnel-id']},{found['extended-tunnel-id']}"


def lsp_id(router):
    found = session(router)
    return found and found["psbs"]["psb"][0]["source-port"]


def curl(router, path, *options):
    return json.loads(router.run("curl", "--silent", "--unix-socket", router.socket_file, *options,
                                 f"http://localhost/restconf/{path}").stdout)


def refusal(reply):
    return only(reply)["error"][0]["error-message"]


@pytest.mark.parametrize("name, expiring", [("r1", "r"), ("r2", "pr"), ("r3", "p")])
def test_each_role_has_a_session_with_both_state_blocks(net, name, expiring):
    found = session(getattr(net, name))
    [psb], [rsb] = found["psbs"]["psb"], found["rsbs"]["rsb"]
    assert float.fromhex(psb["tspec-average-rate"]) == 8000 * 1000 / 8
    assert float.fromhex(rsb["fspec-average-rate"]) == 8000 * 1000 / 8
    assert rsb["reservation-style"] == "ietf-rsvp:reservation-shared-explicit"
    assert ("expires-in" in psb, "expires-in" in rsb) == ("p" in expiring, "r" in expiring)


@pytest.mark.parametrize("name", ["r1", "r2", "r3"])
def test_yanglint_accepts_the_state_of_each_role(net, name, tmp_path):
    state = getattr(net, name).state()
    (tmp_path / "state.json").write_text(json.dumps(state.get("ietf-restconf:data", state)))
    packaged = [f"{PACKAGED}/nmda-modules/ietf/ietf-interfaces@2018-02-20.yang",
                f"{PACKAGED}/nmda-modules/ietf/ietf-routing@2018-03-13.yang"]
    result = subprocess.run(
        ["yanglint", "--type", "data", "--present", "--make-implemented",
         "--path", ROOT / "yang", "--path", f"{PACKAGED}/nmda-modules/ietf",
         "--path", f"{PACKAGED}/modules/ietf", "--features", "ietf-interfaces:",
         "--features", "ietf-routing:router-id", *packaged,
         *sorted((ROOT / "yang").glob("*.yang")), tmp_path / "state.json"],
        capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_a_refused_path_gives_the_rsvp_error_and_its_node(net):
    def errors():
        [tunnel] = only(net.r1.state("ietf-te:te/tunnels/tunnel=refused"))
        [path] = tunnel["primary-paths"]["primary-path"]
        infos = path.get("lsp-provisioning-error-infos", {}).get("lsp-provisioning-error-info", [])
        return [each for each in infos if "error-node-id" in each]

    [error] = wait_for(errors, "a PathErr")
    # RFC 2205 appendix B: admission control failure, requested bandwidth unavailable.
    assert error["ietf-rsvp-te:rsvp-error-code"] == 1
    assert error["ietf-rsvp-te:rsvp-error-subcode"] == 2
    assert error["ietf-rsvp-te:rsvp-message-type"].endswith("rsvp-message-path-err")
    assert error["error-node-id"] == net.r2.address


def test_one_session_can_be_read_by_its_key(net):
    [protocol] = only(net.r2.state(PROTOCOLS))
    [found] = only(net.r2.state(f"{PROTOCOLS}=ietf-rsvp:rsvp,{protocol['name']}/ietf-rsvp:rsvp/"
                                f"globals/sessions/ietf-rsvp-te:session-te={session_key(net.r2)}"))
    assert found["session-name"] == "to-r3"


def test_fields_leaves_only_keys_and_what_it_names(net):
    path = "data/ietf-te:te/tunnels/tunnel=to-r3?fields="
    assert only(curl(net.r1, path + "mplsted:state(up;enabled)")) == [
        {"name": "to-r3", "mplsted:state": {"up": True, "enabled": True}}]
    assert 'no node "nothing"' in refusal(curl(net.r1, path + "nothing"))
    assert "not closed" in refusal(curl(net.r1, path + "mplsted:state(up"))


def test_show_tells_of_refresh_reduction(net):
    assert all(each["refresh-reduction"] for each in net.r2.show("neighbors")["neighbors"])
    names = {each["name"] for each in net.r2.show("counters")["rsvp-messages"]}
    assert names >= {"ack", "bundle", "summary-refresh", "recovery-path"}


@pytest.mark.parametrize("words", [
    lambda net: ["session", "to-r3"],
    lambda net: ["session", session_key(net.r2)],
    lambda net: ["neighbor", net.r2.show("neighbors")["neighbors"][0]["address"]],
    lambda net: ["all-sessions"],
    lambda net: ["all-neighbors"],
], ids=["name", "key", "neighbor", "all-sessions", "all-neighbors"])
def test_what_is_cleared_in_transit_is_signalled_again(net, words):
    before = lsp_id(net.r1)
    net.r2.ctl("clear", *words(net))
    wait_for(lambda: lsp_id(net.r1) not in (None, before), "a new LSP")


@pytest.mark.parametrize("words, message", [
    (["session"], "say which session"),
    (["all-sessions", "to-r3"], "takes no name"),
    (["session", "none"], 'no tunnel or session is named "none"'),
    (["session", "192.0.2.9,70000,192.0.2.1"], "from 0 to 65535"),
    (["neighbor", "r1"], "must be an IPv4 address"),
])
def test_a_bad_order_is_explained(net, words, message):
    result = net.r2.ctl("clear", *words, check=False)
    assert result.returncode and message in result.stderr


def test_an_order_for_another_instance_is_refused(net):
    body = {"ietf-rsvp:input": {"routing-protocol-instance-name": "other", "all": [None]}}
    reply = curl(net.r2, "operations/ietf-rsvp:clear-session", "--data", json.dumps(body))
    assert 'no control-plane-protocol "other"' in refusal(reply)
