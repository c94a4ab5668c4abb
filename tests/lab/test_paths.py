r"""Explicit and constrained paths on real agents.

    r1 --- 10 --- r2 --- 10 --- r4
      \                        /
       +--- 20 --- r3 --- 20 -+
"""

import json

import pytest

from vm import config, udp_transfer, wait_for


@pytest.fixture
def routers(lab):
    made = r1, r2, r3, r4 = lab.routers(4)
    for near, far, metric in (r1, r2, 10), (r2, r4, 10), (r1, r3, 20), (r3, r4, 20):
        subnet = f"10.0.{near.number}{far.number}"
        lab.link(near, far, metric=metric,
                 names=(f"eth{len(near.interfaces) + 1}", f"eth{len(far.interfaces) + 1}"),
                 cidrs=([f"{subnet}.{near.number}/24"], [f"{subnet}.{far.number}/24"]))
    return made


def post(router, path, body):
    return router.run("curl", "-s", "--unix-socket", router.socket_file, "-H",
                      "Content-Type: application/yang-data+json", "-d", json.dumps(body),
                      f"http://localhost/restconf/{path}").stdout


def test_the_example_comes_up_as_it_stands_and_gains_its_standby_with_a_topology(lab, routers,
                                                                                 shared):
    r1, r2, r3, r4 = routers
    document = json.loads((shared / "examples/explicit-path-and-standby.json").read_text())
    r1.write_config(document)
    lab.start()
    r1.wait_up()
    assert r1.tunnel_state("to-r4")["next-hop"] == "10.0.12.2"
    assert "not in the topology" in r1.show("tunnels", "to-r4")["tunnels"][0]["paths"][1]["reason"]
    document["ietf-network:networks"] = r1.config()["ietf-network:networks"]
    document["ietf-te:te"]["tunnels"]["tunnel"][0]["mplsted:prefixes"] = r4.prefixes[:1]
    r1.apply(document)
    wait_for(lambda: r1.show("tunnels", "to-r4")["tunnels"][0]["paths"][1].get("hops") ==
             [r1.address, r3.address, r4.address])
    r2.to(r4).link.cut()
    wait_for(lambda: r1.tunnel_state("to-r4").get("next-hop") == "10.0.13.3")
    assert udp_transfer(r1, r4, r4.address).intact


def test_show_tunnels_names_the_constraint_in_the_way_and_the_compute_only_path(lab, routers):
    r1, r2, r3, r4 = routers
    r1.tunnel("t", r4)["primary-paths"] = {"primary-path": [
        {"name": "real", "named-path-constraint": "no-gold"},
        {"name": "what-if", "compute-only": [None]}]}
    r1.to(r3).link.kbps = 6000
    r1.te = {"globals": {
        "named-admin-groups": {"named-admin-group": [{"name": "gold", "bit-position": 40}]},
        "named-path-constraints": {"named-path-constraint": [{
            "name": "no-gold", "path-affinity-names": {"path-affinity-name": [{
                "usage": "ietf-te-types:resource-aff-exclude-any",
                "affinity-name": [{"name": "gold"}]}]}}]}}}
    document = r1.config()
    document["ietf-te:te"]["ietf-te-device:interfaces"]["interface"][0] = config.te_interface(
        r1.to(r2)) | {"named-admin-groups": [{"named-admin-group": "gold"}]}
    r1.start(document)
    shown = r1.ctl("show", "tunnels", "t").stdout
    assert "lacks 10 Mbit/s at priority 7 (it has 6 Mbit/s)" in shown
    assert 'is excluded by affinity "gold"' in shown
    assert "what-if           20  192.0.2.1 > 192.0.2.2 > 192.0.2.4" in shown


def test_reoptimisation_and_a_new_set_up_are_actions(lab, routers):
    r1, r2, r3, r4 = routers
    r1.tunnel("hog", r4, kbps=1_000_000)
    r1.tunnel("t", r4)
    lab.start()
    del r1.tunnels[0]
    r1.apply()
    assert r1.tunnel_path("t")[1] == r3.address
    r1.ctl("reoptimize")
    wait_for(lambda: r1.tunnel_path("t")[1] == r2.address)
    before = r1.tunnel_state("t")["lsp-id"]
    action = "data/ietf-te:te/tunnels/tunnel=t/tunnel-action"
    assert json.loads(post(r1, action, {"ietf-te:input": {
        "action-type": "ietf-te-mpls:tunnel-action-resetup"}})) == {
            "ietf-te:output": {"action-result": "ietf-te-types:tunnel-action-inprogress"}}
    wait_for(lambda: r1.tunnel_state("t")["lsp-id"] != before)
    assert "is not supported" in post(r1, action, {"ietf-te:input": {"action-type": "dance"}})
    assert 'no tunnel "hog"' in r1.ctl("reoptimize", "hog", check=False).stderr
    assert "no IGP" in r1.ctl("flood", check=False).stderr
