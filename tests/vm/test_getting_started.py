"""docs/getting-started.md, followed line by line on r1. r2 and r3 only do their share of it."""

import json
import re
import shutil

import pytest

from conftest import PACKAGE
from vm import ROOT, wait_for
from vm.igp import Igp
from vm.service import ServiceRouter


def commands(title):
    section = (ROOT / "docs/getting-started.md").read_text().partition(f"\n## {title}\n")[2]
    blocks = re.findall(r"^```sh\n(.*?)^```", section.partition("\n## ")[0], re.M | re.S)
    assert blocks, title
    return "".join(blocks)


def follow(router, title):
    return router.run("bash", "-exc", f"cd {router.directory}\n{commands(title)}",
                      timeout_s=300).stdout


@pytest.fixture(scope="module")
def routers(lab):
    r1, r2, r3 = lab.router(kind=ServiceRouter), lab.router(), lab.router()
    lab.link(r1, r2, names=("eth1", "eth1"))
    lab.link(r1, r3, names=("eth2", "eth1"))
    lab.link(r2, r3, names=("eth2", "eth2"))
    r1.ip("address flush dev eth1", "address flush dev eth2", "address flush dev lo scope global",
          "link set eth1 mtu 1500", "link set eth2 mtu 1500")
    r1.sysctl("ipv4/ip_forward", 0)
    for router in r2, r3:
        router.ip("link add office up type dummy", "route add default dev office")
        router.start(json.loads(router.ctl("init").stdout))
    shutil.copy(PACKAGE, r1.directory / "mplsted_0_amd64.deb")
    return r1, r2, r3


def test_without_frr(routers):
    r1 = routers[0]
    follow(r1, "Install")
    assert "No faults found." in follow(r1, "Start each router")
    assert "5 of 5 confirmed" in follow(r1, "A protected tunnel, without an IGP")
    assert re.search(r"^Active path +round$", follow(r1, "Break it"), re.M)


def test_with_frr(routers):
    r1, *others = routers
    with Igp("ospf", others) as igp:
        igp.start()
        for router in others:
            router.apply(json.loads(router.ctl("init").stdout) | {
                "ietf-te:te": router.config()["ietf-te:te"]})
            for each in router.interfaces:
                igp.frr[router].configure("ospfd", f"interface {each.name}",
                                          "ip ospf hello-interval 10", "ip ospf dead-interval 40")
        try:
            assert "5 of 5 confirmed" in follow(r1, "With FRR")
            wait_for(lambda: r1.tunnel_state("to-r3")["protection"] == "link", "a bypass")
        finally:
            r1.run("systemctl", "stop", "frr")
