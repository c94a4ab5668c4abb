"""Bounded traffic between two nodes, checked byte for byte."""

import hashlib
import ipaddress
import random
import select
import socket
import struct
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from .capture import BUFFER_BYTES, SO_RCVBUFFORCE
from .node import Node
from .system import wait_for

UDP_MARK = b"lab stream"  # opens each datagram, so that a capture can pick them out
STRAGGLER_WAIT_S = 0.5
TCP_TIMEOUT_S = 15
GROUP_TTL = 16


def _socket_pair(source: Node, sink: Node, address: str, source_address: str,
                 kind: int) -> tuple[socket.socket, socket.socket]:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    sender, receiver = source.open_socket(family, kind), sink.open_socket(family, kind)
    sender.bind((source_address, 0))
    receiver.bind((address, 0))
    return sender, receiver


def _join_group(sink: Node, sender: socket.socket, receiver: socket.socket, group: str) -> None:
    """A router gets what leaves a tree on its steering device."""
    with sink.entered():
        index = socket.if_nametoindex(sink.group_device or sink.interfaces[0].name)
    packed = ipaddress.ip_address(group).packed
    if ":" in group:
        sender.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS, GROUP_TTL)
        receiver.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP,
                            packed + struct.pack("@I", index))
    else:
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, GROUP_TTL)
        receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                            packed + struct.pack("@4xI", index))


class UdpStream:
    """Numbered datagrams at a steady rate, sent while its `with` block runs, `limit` at most.

    `address` is one of the sink's, or a group. The counts are final once the block has ended.
    """

    def __init__(self, source: Node, sink: Node, address: str, *, rate_pps: int = 1000,
                 size: int = 64, limit: int = 60_000, source_address: str = "",
                 dscp: int = 0) -> None:
        self.rate_pps, self._size, self._limit = rate_pps, size, limit
        self.sent = self.duplicated = self.corrupt = 0
        self._seen: set[int] = set()
        self._newest = -1
        self._sender, self._receiver = _socket_pair(source, sink, address, source_address,
                                                    socket.SOCK_DGRAM)
        if ipaddress.ip_address(address).is_multicast:
            _join_group(sink, self._sender, self._receiver, address)
        self._receiver.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, BUFFER_BYTES)
        self._sender.setsockopt(*((socket.IPPROTO_IPV6, socket.IPV6_TCLASS) if ":" in address else
                                  (socket.IPPROTO_IP, socket.IP_TOS)), dscp << 2)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> "UdpStream":
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.set()
        self._thread.join()
        self._sender.close()
        self._receiver.close()

    def __repr__(self) -> str:
        return (f"{self.sent} sent, {self.lost} lost, {self.duplicated} duplicated, "
                f"{self.corrupt} corrupt")

    @property
    def received(self) -> int:
        return len(self._seen)

    @property
    def lost(self) -> int:
        return self.sent - self.received

    @property
    def intact(self) -> bool:
        return self.sent > 0 and not (self.lost or self.duplicated or self.corrupt)

    def wait_flowing(self, count: int = 20) -> None:
        """Returns once `count` more have arrived, and one that was sent after this call."""
        received, sent = self.received, self.sent
        wait_for(lambda: self.received >= received + count and self._newest > sent,
                 "the UDP stream to flow")

    def wait_sent(self) -> None:
        """Returns once all `limit` have had their chance to arrive."""
        self._thread.join()

    def _datagram(self, number: int) -> bytes:
        head = UDP_MARK + number.to_bytes(4, "big")
        return head + hashlib.shake_128(head).digest(self._size - len(head))

    def _receive(self, timeout_s: float) -> bool:
        if not select.select([self._receiver], [], [], max(timeout_s, 0))[0]:
            return False
        datagram = self._receiver.recv(1 << 16)
        number = int.from_bytes(datagram[len(UDP_MARK):][:4], "big")
        if datagram != self._datagram(number):
            self.corrupt += 1
        elif number in self._seen:
            self.duplicated += 1
        else:
            self._seen.add(number)
            self._newest = max(self._newest, number)
        return True

    def _run(self) -> None:
        destination = self._receiver.getsockname()
        start = time.monotonic()
        while self.sent < self._limit and not self._stop.is_set():
            if self._receive(start + self.sent / self.rate_pps - time.monotonic()):
                continue
            try:
                self._sender.sendto(self._datagram(self.sent), destination)
            except OSError:
                pass  # No route just now: it counts as lost.
            self.sent += 1
        while self._receive(STRAGGLER_WAIT_S if self._newest < self.sent - 1 else 0):
            pass


def udp_transfer(source: Node, sink: Node, address: str, *, count: int = 100, size: int = 64,
                 rate_pps: int = 10_000, source_address: str = "", dscp: int = 0) -> UdpStream:
    """Sends exactly `count` datagrams with `size` bytes of payload."""
    with UdpStream(source, sink, address, rate_pps=rate_pps, size=size, limit=count,
                   source_address=source_address, dscp=dscp) as stream:
        stream.wait_sent()
    return stream


@dataclass
class TcpTransfer:
    size: int
    seconds: float
    sent_digest: str
    received_digest: str

    @property
    def intact(self) -> bool:
        return self.sent_digest == self.received_digest


def _digest_connection(listener: socket.socket) -> str:
    digest = hashlib.sha256()
    with listener.accept()[0] as connection:
        connection.settimeout(TCP_TIMEOUT_S)
        while chunk := connection.recv(1 << 18):
            digest.update(chunk)
    return digest.hexdigest()


def tcp_transfer(source: Node, sink: Node, address: str, *, size: int = 8 << 20,
                 source_address: str = "") -> TcpTransfer:
    """Sends `size` random bytes to `address`, one of the sink's. Raises if it stalls."""
    data = random.randbytes(size)
    sender, listener = _socket_pair(source, sink, address, source_address, socket.SOCK_STREAM)
    with sender, listener, ThreadPoolExecutor(1) as pool:
        sender.settimeout(TCP_TIMEOUT_S)
        listener.settimeout(TCP_TIMEOUT_S)
        listener.listen()
        sender.connect(listener.getsockname())
        start = time.monotonic()
        receiving = pool.submit(_digest_connection, listener)
        sender.sendall(data)
        sender.shutdown(socket.SHUT_WR)
        received_digest = receiving.result()
        seconds = time.monotonic() - start
    return TcpTransfer(size, seconds, hashlib.sha256(data).hexdigest(), received_digest)
