"""RSVP messages built and taken apart from the RFCs' drawings, with none of the agent's code."""

import struct
from dataclasses import dataclass, field, replace
from socket import inet_aton, inet_ntoa

PATH, RESV, PATH_ERR, RESV_ERR, PATH_TEAR, RESV_TEAR = range(1, 7)
SESSION, HOP, TIME_VALUES, ERROR_SPEC = 1, 3, 5, 6
STYLE, FLOWSPEC, FILTER_SPEC, SENDER_TEMPLATE, SENDER_TSPEC, ADSPEC = range(8, 14)
LABEL, LABEL_REQUEST, EXPLICIT_ROUTE, RECORD_ROUTE = 16, 19, 20, 21
SUB_LSP, FAST_REROUTE, SESSION_ATTRIBUTE = 50, 205, 207
FIXED_FILTER, SHARED_EXPLICIT = 0x0a, 0x12
PROTOCOL = 46
ROUTER_ALERT = bytes([148, 4, 0, 0])


def with_checksum(data, offset):
    """RFC 1071: a one's complement sum is the remainder by 0xffff."""
    checksum = 0xffff - int.from_bytes(data, "big") % 0xffff
    return data[:offset] + struct.pack("!H", checksum) + data[offset + 2:]


def ip_packet(source, destination, protocol, payload, ttl=255, options=b""):
    length = 20 + len(options)
    header = struct.pack("!BBHIBBH4s4s", 0x40 | length // 4, 0xc0, length + len(payload), 0, ttl,
                         protocol, 0, inet_aton(source), inet_aton(destination))
    return with_checksum(header + options, 10) + payload


def ip_payload(packet):
    return packet[(packet[0] & 15) * 4:int.from_bytes(packet[2:4], "big")]


@dataclass
class Message:
    """`objects` maps each class to its C-Type and body, in the order of the wire."""

    type: int
    source: str
    destination: str
    objects: dict
    ttl: int = 255
    received: bytes = field(default=b"", repr=False)  # the IP packet, if it was parsed from one

    @classmethod
    def parse(cls, packet):
        payload = ip_payload(packet)
        objects, rest = {}, payload[8:]
        while rest:
            length, class_number, ctype = struct.unpack_from("!HBB", rest)
            assert length >= 4 and class_number not in objects
            objects[class_number], rest = (ctype, rest[4:length]), rest[length:]
        return cls(payload[1], inet_ntoa(packet[12:16]), inet_ntoa(packet[16:20]), objects,
                   payload[4], packet)

    def __getitem__(self, class_number):
        return self.objects[class_number][1]

    def changed(self, objects, **members):
        """A copy in which those objects are replaced or added, or left out if they are None."""
        merged = {key: value for key, value in (self.objects | objects).items() if value}
        return replace(self, objects=merged, received=b"", **members)

    def payload(self):
        body = b"".join(struct.pack("!HBB", 4 + len(data), class_number, ctype) + data
                        for class_number, (ctype, data) in self.objects.items())
        header = struct.pack("!BBHBxH", 0x10, self.type, 0, self.ttl, 8 + len(body))
        return with_checksum(header + body, 2)

    def packet(self, payload=None):
        options = ROUTER_ALERT if self.type in (PATH, PATH_TEAR) else b""
        return ip_packet(self.source, self.destination, PROTOCOL, payload or self.payload(),
                         self.ttl, options)


def hop(address, handle):
    return 1, struct.pack("!4sI", inet_aton(address), handle)


def word(value):
    return 1, struct.pack("!I", value)


def error_spec(node, code, value):
    return 1, struct.pack("!4sxBH", inet_aton(node), code, value)


def route(*addresses):
    return 1, b"".join(struct.pack("!BB4sBx", 1, 8, inet_aton(each), 32) for each in addresses)


def route_addresses(body):
    """Of a route whose subobjects all have eight bytes."""
    subobjects = struct.iter_unpack("!Bx4s2x", body)
    return [inet_ntoa(address) for kind, address in subobjects if kind == 1]


def token_bucket(service, kbps):
    return 2, struct.pack("!IBxHBxHfffII", 7, service, 6, 127, 5, kbps * 125, 1000, kbps * 125, 0,
                          1500)


def adspec(hop_count, kbps, mtu):
    return 2, struct.pack("!IBxH" "BxHI" "BxHf" "BxHI" "BxHI" "BxH", 10, 1, 8, 4, 1, hop_count,
                          6, 1, kbps * 125, 8, 1, 0, 10, 1, mtu, 5, 0)


def adspec_values(body):
    """Hop count, bytes a second, latency and MTU, from a body laid out as adspec() does."""
    return struct.unpack_from("!8x4xI4xf4xI4xI", body)


def path(head, tail, previous_hop, explicit_route, tunnel_id=1, kbps=2000):
    """Asks for shared explicit style and for labels to be recorded."""
    return Message(PATH, head, tail, {
        SESSION: (7, struct.pack("!4sI4s", inet_aton(tail), tunnel_id, inet_aton(head))),
        HOP: hop(previous_hop, 0xfeedf00d),
        TIME_VALUES: word(30_000),
        EXPLICIT_ROUTE: route(*explicit_route),
        LABEL_REQUEST: word(0x0800),
        SESSION_ATTRIBUTE: (7, struct.pack("!BBBB8s", 6, 5, 0x06, 7, b"foreign")),
        SENDER_TEMPLATE: (7, struct.pack("!4sI", inet_aton(head), 9)),
        SENDER_TSPEC: token_bucket(1, kbps),
        ADSPEC: adspec(1, 10_000_000, 1500),
        RECORD_ROUTE: route(previous_hop),
    })


def resv(answered, address, label, kbps=2000):
    """What the router at `address` says to the Path `answered`."""
    return Message(RESV, address, inet_ntoa(answered[HOP][:4]), {
        SESSION: answered.objects[SESSION],
        HOP: (1, inet_aton(address) + answered[HOP][4:]),
        TIME_VALUES: word(30_000),
        STYLE: word(SHARED_EXPLICIT),
        FLOWSPEC: token_bucket(5, kbps),
        FILTER_SPEC: answered.objects[SENDER_TEMPLATE],
        LABEL: word(label),
        RECORD_ROUTE: route(address),
    })
