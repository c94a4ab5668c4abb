"""Links: veth pairs with their traps avoided, and with a bridge in the middle where tapped."""

import ipaddress
import socket
from dataclasses import dataclass, field
from typing import Optional

from .capture import Capture
from .node import Node
from .system import LabError, wait_for


@dataclass(eq=False)
class Interface:
    node: Node
    name: str
    index: int  # the kernel delays carrier news, as for a real card, if a pair's two are equal
    cidrs: tuple[str, ...] = ()  # addresses with their prefix lengths
    groups: tuple[str, ...] = ()  # multicast that its router sends out here
    peer: "Interface" = field(init=False, repr=False)
    link: "Link" = field(init=False, repr=False)
    peer_end: "Interface" = field(init=False, repr=False)  # of its veth: `peer`, or a tap's port

    def __post_init__(self) -> None:
        self.mac = f"02:00:00:00:{self.index >> 8:02x}:{self.index & 0xff:02x}"

    def packets_sent(self) -> int:
        """By the kernel and by XDP alike, if this is a veth."""
        with self.peer_end.node.entered(), open("/proc/thread-self/net/dev") as counters:
            return int(counters.read().split(f"{self.peer_end.name}:")[1].split()[1])

    def _address(self, version: int) -> str:
        addresses = (ipaddress.ip_interface(cidr).ip for cidr in self.cidrs)
        return next((str(address) for address in addresses if address.version == version), "")

    @property
    def address(self) -> str:
        return self._address(4)

    @property
    def address6(self) -> str:
        return self._address(6)

    def set(self, settings: str) -> None:
        """As `ip link set` takes them: "down", "mtu 9000"."""
        self.node.ip(f"link set dev {self.name} {settings}")

    def capture(self) -> Capture:
        """What the kernel sends and receives here. Frames that XDP forwards need a tap."""
        return Capture(self.node, self.name)

    def inject(self, *frames: bytes) -> None:
        """Sends whole Ethernet frames out of this interface."""
        with self.node.open_socket(socket.AF_PACKET, socket.SOCK_RAW) as sender:
            for frame in frames:
                sender.sendto(frame, (self.name, 0))

    def operational(self) -> bool:
        return bool(self.node.ip_json(f"link show dev {self.name}")[0]["operstate"] == "UP")


def _bring_up(end: Interface, mtu: int) -> None:
    # The addresses come last. For an IPv6 one that is already there when the device comes up, the
    # kernel cannot wait for memory, and on a busy machine it now and then drops the address.
    end.node.ip(f"link set dev {end.name} mtu {mtu} up",
                *(f"address add {cidr} dev {end.name}" for cidr in end.cidrs))


def _create_veth(near: Interface, far: Interface, mtu: int) -> None:
    def describe(end: Interface) -> str:
        # A running agent attaches XDP as the link appears, and a jumbo MTU is refused after that.
        return f"name {end.name} index {end.index} address {end.mac} mtu {mtu}"

    near.node.ip(f"link add {describe(near)} type veth peer {describe(far)} netns {far.node.path}")
    near.peer_end, far.peer_end = far, near
    for end in near, far:
        _bring_up(end, mtu)
        # A frame whose checksum is left to the device keeps a wrong one once XDP redirects it.
        # GRO makes a veth a target for redirects only if it is turned on while the device is up.
        end.node.run("ethtool", "-K", end.name, "tx", "off",
                     "gro", "on" if end.node.needs_gro else "off")


def _adopt(end: Interface, mtu: int) -> None:
    [device] = end.node.ip_json(f"link show dev {end.name}")
    end.index, end.mac = device["ifindex"], device["address"]
    _bring_up(end, mtu)


class Link:
    """Joins `a` and `b`, through the bridge ports `tap` if there are any."""

    def __init__(self, a: Interface, b: Interface, mtu: int, metric: int, kbps: int,
                 tap: Optional[tuple[Interface, Interface]], existing: bool = False) -> None:
        self.a, self.b, self.metric, self.kbps, self._tap = a, b, metric, kbps, tap
        self.bfd_ms = 0  # the routers at its ends configure BFD at 3 times this, unless it is 0
        for end, peer in (a, b), (b, a):
            end.peer, end.link = peer, self
            end.node.interfaces.append(end)
        if existing:
            _adopt(a, mtu)
            _adopt(b, mtu)
            return
        if not tap:
            _create_veth(a, b, mtu)
            return
        _create_veth(a, tap[0], mtu)
        _create_veth(b, tap[1], mtu)
        tap[0].node.ip("link add name bridge type bridge mcast_snooping 0",
                       *(f"link set dev {port.name} master bridge" for port in tap),
                       "link set dev bridge up")
        wait_for(lambda: all(port.operational() for port in self._ports()), "the tap's ports")

    def _ports(self) -> tuple[Interface, Interface]:
        if not self._tap:
            raise LabError(f"the link from {self.a.node} to {self.b.node} needs tap=True")
        return self._tap

    def tap_port(self, end: Interface) -> Interface:
        """The bridge port that faces `end`."""
        return self._ports()[end is self.b]

    def capture(self) -> Capture:
        """Every frame on a tapped link, in both directions."""
        return self._ports()[0].capture()

    def cut(self) -> None:
        """`a` loses carrier. So does `b` on a tapped link; otherwise it is set down."""
        for end in self._tap or (self.b,):
            end.set("down")

    def silence(self) -> None:
        """A tapped link loses every frame, and both ends keep carrier."""
        self._ports()[0].set("nomaster")

    def mend(self) -> None:
        for end in self._tap or (self.b,):
            end.set("master bridge up" if self._tap else "up")
