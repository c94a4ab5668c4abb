"""Packet capture. The kernel queues the frames, so none that was sent before a look is missed."""

import errno
import socket
import struct
from pathlib import Path
from typing import Callable, NamedTuple

from .node import Node
from .system import wait_for

ETH_P_ALL = 3
ETHERTYPE_MPLS = b"\x88\x47"
SO_RCVBUFFORCE = 33
BUFFER_BYTES = 32 << 20


class Label(NamedTuple):
    label: int
    traffic_class: int
    ttl: int


def label_stack(frame: bytes) -> list[Label]:
    """The labels of an Ethernet frame, outermost first (RFC 3032 section 2.1)."""
    stack = []
    if frame[12:14] == ETHERTYPE_MPLS:
        for offset in range(14, len(frame) - 3, 4):
            word = int.from_bytes(frame[offset:offset + 4], "big")
            stack.append(Label(word >> 12, word >> 9 & 7, word & 0xff))
            if word & 0x100:
                break
    return stack


class Capture:
    def __init__(self, node: Node, interface: str) -> None:
        self._frames: list[bytes] = []
        self._socket = node.open_socket(socket.AF_PACKET, socket.SOCK_RAW)
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, BUFFER_BYTES)
        self._socket.setblocking(False)
        self._socket.bind((interface, ETH_P_ALL))

    def frames(self) -> list[bytes]:
        """All so far."""
        while True:
            try:
                self._frames.append(self._socket.recv(1 << 17))
            except BlockingIOError:
                return list(self._frames)
            except OSError as error:
                if error.errno != errno.ENETDOWN:  # reported once each time the link is cut
                    raise

    def wait(self, matches: Callable[[bytes], object], what: str = "a frame",
             timeout_s: float = 15) -> bytes:
        """The first frame that matches, whether it has come already or not."""
        return wait_for(lambda: next((frame for frame in self.frames() if matches(frame)), None),
                        what, timeout_s)

    def clear(self) -> None:
        self.frames()
        self._frames.clear()

    def write(self, path: Path) -> Path:
        """As a pcap file, without times."""
        with open(path, "wb") as file:
            file.write(struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 1 << 17, 1))
            for frame in self.frames():
                file.write(struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame)
        return path
