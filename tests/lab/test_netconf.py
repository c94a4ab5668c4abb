"""Debian's ncclient and OpenSSH against an agent's loopback.

    r1 --- r2
"""

import socket
from types import SimpleNamespace
from xml.sax.saxutils import escape

import pytest
from ncclient import manager
from ncclient.operations import RPCError
from ncclient.transport.errors import AuthenticationError
from ncclient.xml_ import to_ele

from restconf import ODD_NAME, TUNNELS, curl, refusal, write
from vm import wait_for

BASE = "urn:ietf:params:xml:ns:netconf:base:1.0"
TE = "urn:ietf:params:xml:ns:yang:ietf-te"
HELLO = (f'<hello xmlns="{BASE}"><capabilities><capability>urn:ietf:params:netconf:base:1.1'
         "</capability></capabilities></hello>]]>]]>")


@pytest.fixture(scope="module")
def started(module_lab):
    r1, r2 = module_lab.routers(2)
    module_lab.link(r1, r2)
    keys = {name: r1.directory / name for name in ("host", "admin", "viewer")}
    for path in keys.values():
        r1.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", path)
    users = [{"name": name, "access": access,
              "public-key": [keys[name].with_suffix(".pub").read_text()]}
             for name, access in (("admin", "read-write"), ("viewer", "read-only"))]
    document = r1.config() | {"mplsted:management": {"netconf": {
        "address": "127.0.0.1", "host-key": str(keys["host"]), "user": users}}}
    r1.write_config(document)
    module_lab.start()
    return SimpleNamespace(r1=r1, r2=r2, keys=keys, document=document)


@pytest.fixture
def net(started):
    sessions = []

    def connect(user="admin", key=None):
        with started.r1.entered():
            sessions.append(manager.connect(
                host="127.0.0.1", username=user, key_filename=str(started.keys[key or user]),
                hostkey_verify=False, allow_agent=False, look_for_keys=False, timeout=30))
        return sessions[-1]

    yield SimpleNamespace(connect=connect, **vars(started))
    for session in sessions:
        if session.connected:
            session.close_session()
    wait_for(lambda: not started.r1.ctl("apply", started.r1.write_config(started.document),
                                        check=False).returncode, "the locks to go")


def te(name, members="<destination>192.0.2.2</destination>", attributes=""):
    return (f'<te xmlns="{TE}"><tunnels><tunnel{attributes}><name>{escape(name)}</name>{members}'
            "</tunnel></tunnels></te>")


def config(content):
    return f'<config xmlns="{BASE}" xmlns:nc="{BASE}">{content}</config>'


def texts(reply, name):
    return [each.text for each in reply.data_ele.iterfind(f".//{{*}}{name}")]


def exists(router, name):
    return curl(router, f"{TUNNELS}={name}").status == 200


def tag_of(call, *arguments, **keywords):
    with pytest.raises(RPCError) as raised:
        call(*arguments, **keywords)
    return raised.value.tag


def test_ncclient_configures_a_tunnel_and_reads_its_state(net):
    session, name = net.connect(), ODD_NAME.strip()
    session.edit_config(config(te(name) + te("other")), target="running")
    net.r1.wait_up()
    reply = session.get(("subtree", te(f"\n  {name}\n", "")))
    assert texts(reply, "tunnel/{*}name") == [name]
    assert texts(reply, "tunnel/{*}state/{*}up") == ["true"]
    xpath = "xpath", ({"t": TE}, "/t:te/t:tunnels/t:tunnel[t:name='other']/t:destination")
    reply = session.get_config("running", xpath)
    assert [each.tag.partition("}")[2] for each in reply.data_ele.iter()] == [
        "data", "te", "tunnels", "tunnel", "name", "destination"]
    session.edit_config(config(te("other", "", ' nc:operation="delete"')), target="running")
    assert not exists(net.r1, "other")


def test_a_wrong_key_and_a_write_by_a_reader_are_refused(net):
    for user, key in ("admin", "viewer"), ("nobody", "admin"):
        with pytest.raises(AuthenticationError):
            net.connect(user, key)
    viewer = net.connect("viewer")
    assert "192.0.2.1" in texts(viewer.get_config("running"), "router-id")
    assert tag_of(viewer.edit_config, config(te("t")), target="running") == "access-denied"
    assert tag_of(viewer.lock, "running") == "access-denied"
    assert tag_of(viewer.dispatch, to_ele(
        '<shutdown xmlns="urn:mplsted:yang:mplsted-operations"/>')) == "access-denied"
    assert not exists(net.r1, "t")


@pytest.mark.parametrize("expression", [
    "/*[1 mod 0]", "/*[1mod 0]", "/*[deref(/)]", "/*[enum-value (/)]", "//*[count(//*) > 0]"])
def test_xpath_that_libyang_cannot_survive_is_refused(net, expression):
    assert tag_of(net.connect("viewer").get, ("xpath", expression)) == "invalid-value"


def test_a_session_ends_with_its_key(net):
    session = net.connect()
    write(net.r1, "PUT", "/restconf/data/mplsted:management/netconf/user=admin", {"mplsted:user": [
        {"name": "admin", "public-key": [net.keys["viewer"].with_suffix(".pub").read_text()]}]})
    wait_for(lambda: not session.connected, "the session to end")


def test_idle_connections_keep_no_one_out(net):
    idle = [net.r1.open_socket(socket.AF_INET, socket.SOCK_STREAM) for _ in range(40)]
    for client in idle:
        client.connect(("127.0.0.1", 830))
        client.recv(1)
    assert net.connect().connected
    for client in idle:
        client.close()


def test_it_is_off_unless_configured(net):
    for router, listens in (net.r1, True), (net.r2, False):
        with router.open_socket(socket.AF_INET, socket.SOCK_STREAM) as client:
            assert (client.connect_ex(("127.0.0.1", 830)) == 0) == listens


@pytest.mark.parametrize("content, tag", [
    (te("t", "<colour>red</colour>"), "unknown-element"),
    (te("t", "<hold-priority>9</hold-priority>"), "invalid-value"),
    (te("t", ""), "invalid-value"),
    (te("t", "", ' nc:operation="delete"'), "data-missing"),
])
def test_a_bad_edit_changes_nothing(net, content, tag):
    assert tag_of(net.connect().edit_config, config(te("good") + content), target="running") == tag
    assert not exists(net.r1, "good")


def test_the_candidate_takes_effect_only_when_it_is_committed(net):
    session = net.connect()
    session.edit_config(config(te("t", "")))
    assert tag_of(session.validate) == tag_of(session.commit) == "invalid-value"
    session.edit_config(config(te("t")))
    session.validate()
    assert texts(session.get_config("candidate"), "tunnel/{*}name") == ["t"]
    assert not exists(net.r1, "t")
    session.commit()
    net.r1.wait_up("t")
    session.edit_config(config(te("u")))
    session.discard_changes()
    assert texts(session.get_config("candidate"), "tunnel/{*}name") == ["t"]


@pytest.mark.parametrize("ending", ["confirm", "cancel", "time-out", "close", "crash"])
def test_a_confirmed_commit_stays_only_if_it_is_confirmed(net, ending):
    session = net.connect()
    session.edit_config(config(te("t")))
    session.commit(confirmed=True, timeout="1" if ending == "time-out" else "600")
    if ending != "time-out":
        assert exists(net.r1, "t")
        assert tag_of(net.connect().commit) == "in-use"
        {"confirm": session.commit, "cancel": session.cancel_commit,
         "close": session.close_session, "crash": lambda: (net.r1.kill(), net.r1.start())}[ending]()
    wait_for(lambda: "rollback-in-s" not in net.r1.ctl("status", "--json").stdout, "the end")
    assert exists(net.r1, "t") == (ending == "confirm")


def test_a_lock_keeps_all_other_writers_out_until_its_session_ends(net):
    holder, other = net.connect(), net.connect()
    holder.lock("running")
    assert tag_of(other.lock, "running") == "lock-denied"
    assert tag_of(other.edit_config, config(te("t")), target="running") == "in-use"
    assert refusal(write(net.r1, "DELETE", "/restconf/data/mplsted:management"))[1] == "in-use"
    assert "has locked" in net.r1.ctl("apply", net.r1.config_file, check=False).stderr
    other.kill_session(holder.session_id)
    other.lock("running")
    wait_for(lambda: not holder.connected, "the killed session to end")


def test_schemas_operations_and_notifications(net):
    session = net.connect()
    assert "leaf teIfBc0bandwidth" in session.get_schema("mplste").data
    session.dispatch(to_ele(
        '<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"><filter>'
        '<tunnel-state xmlns="urn:mplsted:yang:mplsted-notifications"/></filter>'
        "</create-subscription>"))
    session.edit_config(config(te("t")), target="running")
    assert "<state>up</state>" in session.take_notification(timeout=30).notification_xml
    session.dispatch(to_ele(f'''<action xmlns="urn:ietf:params:xml:ns:yang:1">{te("t", """
        <tunnel-action><action-type xmlns:m="urn:ietf:params:xml:ns:yang:ietf-te-mpls"
        >m:tunnel-action-resetup</action-type></tunnel-action>""")}</action>'''))
    assert "<state>moved</state>" in session.take_notification(timeout=30).notification_xml
    session.dispatch(to_ele('<rollback xmlns="urn:mplsted:yang:mplsted-operations"/>'))
    assert not exists(net.r1, "t")


def test_ephemeral_state_belongs_to_the_user_that_wrote_it(net):
    session = net.connect()
    top = '<mplsTe xmlns="urn:ietf:params:xml:ns:yang:i2rs-mplste"{}</mplsTe>'
    session.edit_config(config(top.format(
        "><rsvpTeTunnels><rsvpTeTunnel><tunnelName>e</tunnelName><mplsTunnelEgressLSRId>192.0.2.2"
        "</mplsTunnelEgressLSRId></rsvpTeTunnel></rsvpTeTunnels>")), target="running")
    net.r1.wait_up("e")
    assert net.r1.own_state("ephemeral")["entry"][0]["client"] == "admin"
    session.edit_config(config(top.format(' nc:operation="delete">')), target="running")
    assert not exists(net.r1, "e")


@pytest.mark.parametrize("after_hello", ["\n#x\n", "\n#4294967295\n<", "\n#3\n<a<\n##\n", "\n##\n"])
def test_broken_framing_ends_only_its_own_session(net, after_hello):
    bystander = net.connect()
    result = net.r1.run("ssh", "-F", "none", "-p", 830, "-i", net.keys["admin"], "-o",
                        "StrictHostKeyChecking=no", "-o", "UserKnownHostsFile=/dev/null", "-s",
                        "admin@127.0.0.1", "netconf", stdin=HELLO + after_hello, check=False)
    assert "<session-id>" in result.stdout
    assert texts(bystander.get_config("running"), "router-id") == ["192.0.2.1"]
