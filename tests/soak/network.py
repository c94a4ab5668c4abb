"""The network that is soaked, and what must hold of it.

It is the ladder of vm/networks.py, with BFD and authentication on every link. Each agent has a
small disk and a wall clock of its own.
"""

import contextlib
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from vm import BUILD, LabError, UdpStream, config, networks, wait_for
from vm.router import Router
from vm.system import mount, unmount

FAKETIME = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"))
ENTRIES_MAX = 400  # on the routers in the middle
FILLERS = 100
SETTLE_S = 300


class SoakRouter(Router):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.clock_file = self.directory / "clock"
        self.set_clock(0)
        self.awake = threading.Lock()  # held by a fault that stops the agent from answering
        # State lasts about as long as by default, which is longer than a fault stops an agent.
        self.rsvp = config.refresh(10, misses=10) | config.revert_delay(1)
        self.rsvp["interfaces"]["authentication"] = {
            "enabled": True, "ietf-rsvp-extended:key-chain": "core",
            "ietf-rsvp-extended:challenge": [None]}

    def set_clock(self, offset_s):
        (self.directory / "clock.new").write_text(f"{offset_s:+}\n")
        (self.directory / "clock.new").rename(self.clock_file)

    def agent_command(self, *options):
        return ["env", f"LD_PRELOAD={FAKETIME}", f"FAKETIME_TIMESTAMP_FILE={self.clock_file}",
                "FAKETIME_CACHE_DURATION=1", "FAKETIME_DONT_FAKE_MONOTONIC=1",
                "FAKETIME_FORCE_MONOTONIC_FIX=0", "NO_FAKE_STAT=1",
                "ASAN_OPTIONS=verify_asan_link_order=0", *super().agent_command(*options)]

    def config(self):
        document = super().config()
        document["ietf-key-chain:key-chains"] = {"key-chain": [{"name": "core", "key": [{
            "key-id": "1", "crypto-algorithm": "ietf-key-chain:hmac-sha-256",
            "key-string": {"keystring": "only for the soak"}}]}]}
        if len(self.interfaces) == len(self.core_interfaces()):
            document["ietf-routing:routing"]["ietf-mpls:mpls"][
                "mplsted:max-forwarding-entries"] = ENTRIES_MAX
        return document

    def change_file(self):
        """Not the start-up file, so that a restart has only the run directory to go by."""
        path = self.directory / "change.json"
        path.write_text(json.dumps(self.config()))
        return path

    def change(self, check=True):
        return self.ctl("apply", self.change_file(), check=check)

    def findings(self):
        return json.loads(self.ctl("doctor", "--json", check=False).stdout)["findings"]

    def tunnel_names(self):
        return {each["name"] for each in self.show("tunnels")["tunnels"]
                if not each["name"].startswith("bypass-")}


class Network:
    def __init__(self, lab):
        self.lab = lab
        self.routers, self.h1, self.h2 = networks.ladder(lab, tap=True, kind=SoakRouter)
        self.head, _, self.tail, *_ = self.routers
        self.links = list(dict.fromkeys(
            end.link for router in self.routers for end in router.core_interfaces()))
        for link in self.links:
            link.bfd_ms = 150
            for port in _tap_ports(link):  # now, as the change drops packets
                port.node.run("tc", "qdisc", "add", "dev", port.name, "clsact")
        networks.join(self.h1, self.h2, protect="node")
        self.set_fillers(FILLERS)
        self.audits = 0

    def set_fillers(self, count):
        del self.head.tunnels[1:]
        for number in range(count):
            self.head.tunnel(f"t{number}", self.tail, [f"198.18.{number >> 8}.{number & 255}/32"],
                             kbps=1000, protect="link" if number % 2 else None)

    @contextlib.contextmanager
    def running(self):
        """Audits the maps throughout."""
        stop = threading.Event()
        with ThreadPoolExecutor(1) as pool, contextlib.ExitStack() as stack:
            for router in self.routers:
                mount("tmpfs", router.run_dir, "size=4m,mode=755")
                stack.callback(unmount, router.run_dir)
            self.lab.start(wait_up=False)
            self._auditor = pool.submit(self._audit, stop)
            try:
                yield
            finally:
                stop.set()
                self._auditor.result()
            self.lab.finish()

    def _audit(self, stop):
        while not stop.wait(2):
            for router in self.routers:
                with router.awake:
                    found = {each["kind"]: each for each in router.findings()}
                self.audits += "no-agent" not in found
                assert "maps-disagree" not in found, (router, found)

    @contextlib.contextmanager
    def traffic(self):
        with UdpStream(self.h1, self.h2, self.h2.address, rate_pps=200) as out, \
                UdpStream(self.h2, self.h1, self.h1.address6, rate_pps=200) as back:
            yield out, back
            out.wait_flowing()
            back.wait_flowing()

    def _unsettled(self):
        """Why not, or nothing."""
        lsps = {}
        for router in self.routers:
            if not router.running:
                raise LabError(f"the agent of {router} has ended")
            summary = json.loads(router.ctl("status", "--json").stdout)
            if summary["tunnels-forwarding"] != summary["tunnels"]:
                return f"{router}: {summary}"
            if found := router.findings():
                return f"{router}: {found}"
            lsps[router.address] = router.show("lsps")["lsps"]
        return _stray_lsp(lsps)

    def settle(self):
        why = None

        def settled():
            nonlocal why
            why = self._unsettled()
            return not why

        try:
            wait_for(settled, "the network to settle", SETTLE_S)
        except LabError as error:
            raise LabError(f"{error}: {why}") from None
        assert not self._auditor.done(), self._auditor.exception()
        assert self.head.tunnel_names() == {each["name"] for each in self.head.tunnels}

    def lose_rsvp(self, link, losing):
        program = ["bpf", "direct-action", "obj", BUILD / "lose.bpf.o", "sec", "tc"]
        for port in _tap_ports(link):
            port.node.run("tc", "filter", "add" if losing else "del", "dev", port.name, "ingress",
                          *program if losing else [])


def _tap_ports(link):
    return map(link.tap_port, (link.a, link.b))


def _stray_lsp(lsps):
    """Each LSP must be up and unrepaired, and be the only one of its tunnel at its head end."""
    def identity(lsp):
        return lsp["source"], lsp["tunnel-id"], lsp["lsp-id"]

    heads = {identity(lsp) for source, known in lsps.items() for lsp in known
             if lsp["source"] == source}
    if len({each[:2] for each in heads}) != len(heads):
        return "a tunnel has two LSPs"
    return next((f"{address}: {lsp}" for address, known in lsps.items() for lsp in known
                 if identity(lsp) not in heads or lsp["state"] != "up" or
                 lsp.get("protection") == "in-use"), None)
