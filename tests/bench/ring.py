"""Two routers in a ring, round which a burst of frames runs until its TTL is spent.

     burst --> a:out ------> b:in
               a:in  <------ b:out

No sender could keep a router busy, but here the routers feed each other. All 254 hops run on the
core that sent the burst, while this process watches an interface counter from another.
"""

import os
import socket
import struct
import time

from vm import BUILD, LabError

BURST = 64  # as in ring.bpf.c
TTL = 255
HOPS = TTL - 1
ARRIVALS_AT_B = (TTL + 1) // 2  # with TTL 255, 253, ... 1
SOURCE, DESTINATION = "198.18.0.1", "198.19.0.1"  # RFC 2544's range; no node has either
TIMEOUT_NS = 5_000_000_000


def ip_packet():
    """46 bytes of UDP, which make the smallest Ethernet frame.

    It is a later fragment, so its expiry sends no ICMP round the ring (RFC 1812, 4.3.2.7).
    """
    header = struct.pack("!BBHIBBH4s4s", 0x45, 0, 46, 1, TTL, socket.IPPROTO_UDP, 0,
                         socket.inet_aton(SOURCE), socket.inet_aton(DESTINATION))
    checksum = 0xffff - int.from_bytes(header, "big") % 0xffff
    udp = struct.pack("!HHHH", 9, 9, 26, 0) + bytes(18)
    return header[:10] + struct.pack("!H", checksum) + header[12:] + udp


class Ring:
    """Its frames carry `label`, or are plain IPv4. The caller makes `routers` forward them."""

    def __init__(self, lab, label=None):
        self.routers = a, b = lab.routers(2)
        self.ways_out = [
            lab.link(near, far, core=False, names=("out", "in"),
                     cidrs=([f"10.0.{subnet}.1/24"], [f"10.0.{subnet}.2/24"])).a
            for subnet, (near, far) in enumerate([(a, b), (b, a)])]
        self._pins = {router: lab.bpffs / f"ring-{router}" for router in self.routers}
        for out in self.ways_out:
            out.node.ip(f"neighbour add {out.peer.address} lladdr {out.peer.mac} dev out")
            out.node.run("bpftool", "prog", "loadall", BUILD / "bench/ring.bpf.o",
                         self._pins[out.node], "pinmaps", self._pins[out.node])

        # The burst is made on loopback, so that no hop pays for a tc program.
        a.run("tc", "qdisc", "add", "dev", "lo", "clsact")
        a.run("tc", "filter", "add", "dev", "lo", "egress", "bpf", "direct-action", "pinned",
              self._pins[a] / "burst")
        first = self.ways_out[0]
        self._sender = a.open_socket(socket.AF_PACKET, socket.SOCK_RAW)
        self._sender.setsockopt(socket.SOL_SOCKET, socket.SO_MARK, first.index)
        kind = struct.pack("!HI", 0x8847, label << 12 | 0x100 | TTL) if label else b"\x08\x00"
        macs = bytes.fromhex((first.peer.mac + first.mac).replace(":", ""))
        self._frame = macs + kind + ip_packet()
        with b.entered():
            self._counters = open("/proc/thread-self/net/dev", "rb", buffering=0)
        self.bursts = 0

    @classmethod
    def bare_redirect(cls, lab):
        ring = cls(lab, label=16)
        for out in ring.ways_out:
            pins = ring._pins[out.node]
            out.node.run("bpftool", "map", "update", "pinned", pins / "way_out",
                         "key", *bytes(4), "value", *struct.pack("=I", out.index))
            out.node.ip(f"link set dev in xdpdrv pinned {pins}/redirect")
        return ring

    @classmethod
    def kernel_ipv4(cls, lab):
        ring = cls(lab)
        for out in ring.ways_out:
            out.node.ip(f"route add {DESTINATION} via {out.peer.address}")
        return ring

    def _arrivals(self):
        return int(os.pread(self._counters.fileno(), 4096, 0).split(b" in:")[1].split()[1])

    def ns_per_hop(self):
        """Times one burst. Every frame has to make every hop."""
        cores = os.sched_getaffinity(0)
        goal = self._arrivals() + BURST * ARRIVALS_AT_B
        try:
            os.sched_setaffinity(0, {max(cores)})
            start = time.monotonic_ns()
            self._sender.sendto(self._frame, ("lo", 0))
            while (missing := goal - self._arrivals()) > 0:
                os.sched_setaffinity(0, {min(cores)})  # Leave that core to ksoftirqd.
                if time.monotonic_ns() - start > TIMEOUT_NS:
                    raise LabError(f"the ring lost frames: {missing} arrivals are missing")
                os.sched_yield()
            self.bursts += 1
            return (time.monotonic_ns() - start) / (BURST * HOPS)
        finally:
            os.sched_setaffinity(0, cores)
