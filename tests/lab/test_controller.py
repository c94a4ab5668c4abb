r"""Controllers that write i2rs-mplste, and a router that is configured in mplste.

    h1 --- r1 --- 10 --- r2 --- 10 --- r3 --- h2
            \                         /
             +---------- 50 ---------+
"""

import json
from types import SimpleNamespace

import pytest

import tshark
from restconf import DATA, Monitor, curl, get, refusal, write
from vm import UdpStream, udp_transfer, wait_for
from vm.networks import line
from vm.system import BUILD, ROOT

TOP = f"{DATA}/i2rs-mplste:mplsTe"


@pytest.fixture
def net(lab):
    (r1, r2, r3), h1, h2 = line(lab, 3, tap=True)
    lab.link(r1, r3, metric=50)
    r1.tunnel("to-r3", r3, h2.prefixes)
    r1.write_config(r1.config() | {"mplsted:management": {"client": [
        {"name": "boss", "priority": 9}]}})
    lab.start()
    controller = ["env", *(f"R{each.number}={each.socket_file}" for each in (r1, r2, r3)),
                  ROOT / "docs/examples/controller.sh"]
    return SimpleNamespace(r1=r1, r2=r2, r3=r3, h1=h1, h2=h2, controller=controller)


def wait_path(*routers):
    wait_for(lambda: routers[0].tunnel_path("to-r3") == [each.address for each in routers],
             f"the tunnel to go {routers}")


def test_the_example_reroutes_without_loss_and_the_configured_tunnel_returns(net):
    r1, r2, r3 = net.r1, net.r2, net.r3
    with UdpStream(net.h1, net.h2, net.h2.address) as stream:
        for address, path in ("10.1.3.3", (r1, r3)), ("10.1.2.2", (r1, r2, r3)), (
                "10.1.3.3", (r1, r3)):
            stream.wait_flowing()
            r1.run(*net.controller, "reroute", address)
            wait_path(*path)
        r1.ctl("save")
        assert "way" not in r1.config_file.read_text()
        r1.kill()
        r1.start()
        stream.wait_flowing()
        assert r1.tunnel_path("to-r3") == [r1.address, r3.address]
        assert write(r1, "DELETE", f"{TOP}?client=example").status == 204
        wait_path(r1, r2, r3)
        stream.wait_flowing()
    assert stream.intact, stream


def test_the_example_builds_a_protected_static_tunnel_and_hears_of_a_failure(net):
    r1, r2 = net.r1, net.r2
    log = r1.directory / "watch.log"
    r1.run(*net.controller, "static")
    r1.wait_up("by-hand")
    wait_for(lambda: r2.label_entry(201)["usable"], "r2's next hop")
    assert udp_transfer(net.h1, net.h2, net.h2.address).intact
    assert r2.label_entry(201)["packets"] == net.r3.label_entry(301)["packets"] == "100"
    r1.spawn(*net.controller, "watch", log=log)
    wait_for(log.read_text, "a subscription")
    r1.to(r2).link.cut()
    wait_for(lambda: '"mplsted-notifications:protection-switch":{"name":"by-hand","path":"spare",'
                     '"reason":"signal-fail"}' in log.read_text(), "word of the switch")
    assert '"address":"10.1.2.2","interface":"to-r2","state":"down"' in log.read_text()
    assert udp_transfer(net.h1, net.h2, net.h2.address).intact
    assert net.r3.label_entry(302)["packets"] == "100"


def test_the_higher_priority_wins_and_the_loser_is_told(net):
    def put(client, kbps):
        return write(net.r1, "PUT", f"{TOP}/rsvpTeTunnels/rsvpTeTunnel=to-r3?client={client}", {
            "i2rs-mplste:rsvpTeTunnel": [{"tunnelName": "to-r3", "mplsTunnelBandwidth": kbps}]})

    monitor = Monitor(net.r1, "--json")
    assert (put("first", 1).status, refusal(put("equal", 2))[:2]) == (201, (409, "in-use"))
    assert put("boss", 3).status == 204
    monitor.wait(event="ephemeral-overridden", entry="rsvpTeTunnel=to-r3", client="first",
                 by="boss")
    assert 'belongs to client "boss"' in refusal(write(net.r1, "DELETE", TOP))[2]
    wait_for(lambda: net.r1.tunnel_state("to-r3")["bandwidth"] == "3", "the winner's bandwidth")
    assert "i2rs" not in curl(net.r1, f"{DATA}?content=config").body


def test_each_role_lists_a_configured_lsp_with_its_hops(net):
    def lsp(router):
        [entry] = get(router, f"{TOP}/rsvpTeLsps/rsvpTeLsp")["i2rs-mplste:rsvpTeLsp"]
        return entry

    def addresses(entry, name, leaf):
        return [hop[leaf] for hop in entry[f"{name}s"][name]]

    head, transit, tail = map(lsp, (net.r1, net.r2, net.r3))
    assert [each["mplsTunnelRole"] for each in (head, transit, tail)] == [
        "ingress", "transit", "egress"]
    assert head["outLabel"] == transit["inLabel"] >= 100_000
    assert addresses(head, "mplsCHop", "mplsTunnelCRHopIpAddr") == [
        "192.0.2.1", "192.0.2.2", "192.0.2.3"]
    assert addresses(transit, "mplsTunnelEHop", "mplsTunnelEHopIpAddr")[:2] == [
        "10.1.2.2", "10.2.3.3"]
    assert "10.1.2.1" in addresses(tail, "mplsTunnelARHop", "mplsTunnelARHopIpAddr")


def test_an_operation_makes_a_tunnel_of_a_template(net):
    def operate(name, **members):
        return write(net.r1, "POST", f"/restconf/operations/mplsted-operations:{name}-p2mp-tunnel",
                     {"mplsted-operations:input": {"name": "tv", **members}})

    assert 'there is no "video"' in refusal(operate("start", template="video"))[2]
    net.r1.apply(net.r1.config() | {"mplste:mplsTe": {
        "p2mpLeafLists": {"p2mpLeafList": [{"leafListName": "all", "leafs": {"leaf": [
            {"leafIpAddr": each.address} for each in (net.r2, net.r3)]}}]},
        "p2mpTeTemplates": {"p2mpTeTemplate": [{"templateName": "video", "leafListName": "all"}]}}})
    assert operate("start", template="video", groups=["232.1.1.1/32"]).status == 204
    net.r1.wait_up("tv")
    assert len(net.r3.show("lsps")["sub-lsps"]) == 1
    assert operate("stop").status == 204
    wait_for(lambda: not net.r3.show("lsps").get("sub-lsps"), "the tree to go")


def test_the_shared_example_and_its_conversion_send_the_same_path(lab, shared, tmp_path):
    """r1 is in mplste, and the others in the IETF's models."""
    r1, r2, r4 = lab.router(), lab.router(), lab.router("192.0.2.4")
    lab.link(r1, r2, tap=True, names=("eth1", "eth0"), cidrs=(["10.0.12.1/24"], ["10.0.12.2/24"]))
    lab.link(r2, r4, cidrs=(["10.0.24.2/24"], ["10.0.24.4/24"]))
    lab.link(r1, r4, names=("eth2", "eth0"))
    example = shared / "examples/mplste.json"
    r2.start()
    r4.start()
    paths = []
    for text in example.read_text(), r1.run(BUILD / "mplstectl", "convert", example).stdout:
        capture = r1.to(r2).link.capture()
        r1.start(json.loads(text))
        r1.wait_up()
        path = next(each.message for each in tshark.dissect(capture.write(tmp_path / "wire.pcap"))
                    if each.message["type"] == 1 and each.message["session"]["tunnel_id"] == 1)
        del path["sender"]["lsp_id"], path["hop"]["handle"]
        paths.append(path)
        r1.shutdown()
    assert paths[0] == paths[1]
    assert (paths[0]["attribute"]["setup_priority"], paths[0]["attribute"]["flags"]) == (4, 0x17)
