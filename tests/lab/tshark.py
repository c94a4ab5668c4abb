"""What tshark makes of RSVP messages, in the shape that tests/tools/rsvp_decode.c prints."""

import json
import struct
import subprocess
from ipaddress import IPv4Address
from xml.etree import ElementTree

EXPERT_WARNING = 0x600000
FLOATS = "rate", "bucket_size", "float", "bandwidth"  # how the names of such fields end

SENDER = {
    "ctype": "rsvp.ctype",
    "address": "rsvp.sender.ip rsvp.template_filter.ipv4_tunnel_sender_address",
    "lsp_id": "rsvp.sender.lsp_id rsvp.sender.port",
    "sub_group_originator": "rsvp.template_filter.sub_group_originator_id",
    "sub_group_id": "rsvp.template_filter.sub_group_id",
}
TRAFFIC = {
    "service": "rsvp.tspec.service_header rsvp.flowspec.service_header",
    "rate": "rsvp.tspec.token_bucket_rate rsvp.flowspec.token_bucket_rate",
    "bucket_bytes": "rsvp.tspec.token_bucket_size rsvp.flowspec.token_bucket_size",
    "peak_rate": "rsvp.tspec.peak_data_rate rsvp.flowspec.peak_data_rate",
    "min_policed_bytes": "rsvp.minimum_policed_unit",
    "max_packet_bytes": "rsvp.maximum_packet_size",
    "guaranteed_rate": "rsvp.flowspec.rate",
    "slack_us": "rsvp.flowspec.slack_term",
}
SESSION = {
    "ctype": "rsvp.ctype",
    "endpoint": "rsvp.session.ip rsvp.session.p2mp_id",
    "extended_tunnel_id": "rsvp.session.ext_tunnel_id rsvp.extended_tunnel",
    "tunnel_id": "rsvp.session.tunnel_id rsvp.session.port",
    "protocol": "rsvp.session.proto",
}
HOP = {"address": "rsvp.hop.neighbor_address_ipv4", "handle": "rsvp.hop.logical_interface"}
ERROR = {"node": "rsvp.error.error_node_ipv4", "flags": "rsvp.error_flags",
         "code": "rsvp.error.error_code", "value": "rsvp.error_value"}
SUBOBJECT = {"type": "rsvp.type", "loose": "rsvp.loose_hop",
             "flags": "rsvp.ero_rro_subobjects.flags",
             "address": "rsvp.ero_rro_subobjects.ipv4_hop",
             "prefix_length": "rsvp.ero_rro_subobjects.prefix_length",
             "label": "rsvp.ero_rro_subobjects.label"}
POLICY = "setup_priority", "hold_priority", "flags", "exclude_any", "include_any", "include_all"
ATTRIBUTE = {key: f"rsvp.session_attribute.{key}" for key in POLICY}
FAST_REROUTE = {key: f"rsvp.fast_reroute.{key}" for key in (*POLICY, "hop_limit", "bandwidth")}
HEADER = {"source": "ip.src", "destination": "ip.dst", "ip_ttl": "ip.ttl", "type": "rsvp.msg",
          "flags": "rsvp.flags", "send_ttl": "rsvp.sending_ttl"}
ADSPEC_PARAMETERS = {4: "hop_count", 6: "bandwidth", 8: "latency_us", 10: "mtu"}


def run(path, *options):
    return subprocess.run(["tshark", "-n", "-r", path, "-Y", "rsvp && !icmp", *options],
                          check=True, capture_output=True).stdout


def write_pcap(path, frames):
    path.write_bytes(struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 1 << 17, 1) + b"".join(
        struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame for frame in frames))
    return path


def find(element, name):
    return element.find(f".//*[@name='{name}']")


def value_of(field):
    """A float is shown rounded, so its bits are taken instead."""
    shown = field.get("show")
    if field.get("name").endswith(FLOATS):
        return int(field.get("value")[-8:], 16)
    if "." in shown:
        return int(IPv4Address(shown))
    return int(shown.replace(":", ""), 16) if ":" in shown else int(shown, 0)


def number(element, names):
    """The first of these fields that is there, else 0."""
    fields = (find(element, name) for name in names.split())
    return next((value_of(field) for field in fields if field is not None), 0)


def numbers(element, names):
    return {key: number(element, name) for key, name in names.items()}


def route(element):
    return [numbers(hop, SUBOBJECT) for hop in element if find(hop, "rsvp.type") is not None]


def attribute(element):
    name = find(element, "rsvp.session_attribute.name")
    return numbers(element, ATTRIBUTE) | {"name": "" if name is None else name.get("value")}


def adspec(element):
    general = next(part for part in element if number(part, "rsvp.adspec.service_header") == 1)
    return {ADSPEC_PARAMETERS[int(part.get("show"))]:
            number(part, "rsvp.adspec.uint rsvp.adspec.float")
            for part in general if part.get("name") == "rsvp.adspec.type"}


def hello(element):
    return {"is_ack": int(number(element, "rsvp.ctype") == 2),
            "source_instance": number(element, "rsvp.hello.source_instance"),
            "destination_instance": number(element, "rsvp.hello.destination_instance")}


OBJECTS = {
    1: ("session", lambda element: numbers(element, SESSION)),
    3: ("hop", lambda element: numbers(element, HOP)),
    5: ("refresh_ms", lambda element: number(element, "rsvp.refresh_interval")),
    6: ("error", lambda element: numbers(element, ERROR)),
    8: ("style", lambda element: number(element, "rsvp.style.style")),
    9: ("flowspec", lambda element: numbers(element, TRAFFIC)),
    10: ("filter", lambda element: numbers(element, SENDER)),
    11: ("sender", lambda element: numbers(element, SENDER)),
    12: ("tspec", lambda element: numbers(element, TRAFFIC)),
    13: ("adspec", adspec),
    15: ("confirm", lambda element: number(element, "rsvp.confirm.receiver_address_ipv4")),
    16: ("label", lambda element: number(element, "rsvp.label.label")),
    19: ("l3pid", lambda element: number(element, "rsvp.label_request.l3pid")),
    20: ("explicit_route", route),
    21: ("record_route", route),
    22: ("hello", hello),
    34: ("recovery_label", lambda element: number(element, "rsvp.label.label")),
    50: ("leaves", lambda element: number(element, "rsvp.s2l_sub_lsp.destination_ipv4_address")),
    66: ("class_type", lambda element: number(element, "rsvp.dste.classtype")),
    205: ("fast_reroute", lambda element: numbers(element, FAST_REROUTE)),
    207: ("attribute", attribute),
}


class Dissection:
    """One RSVP packet. `classes` lists all its objects, and `message` has those in OBJECTS."""

    def __init__(self, packet):
        self._packet = packet
        self.ip_offset = int(find(packet, "ip").get("pos"))
        objects = [part for part in find(packet, "rsvp") if find(part, "rsvp.object") is not None]
        self.classes = [number(part, "rsvp.object") for part in objects]
        self.message = numbers(packet, HEADER) | {
            "router_alert": int(find(packet, "ip.opt.ra") is not None), "flows": []}
        flows, in_force = self.message["flows"], {}
        for class_number, element in zip(self.classes, objects):
            if class_number not in OBJECTS:
                continue
            key, read = OBJECTS[class_number]
            if key == "flowspec":
                in_force = {key: read(element)}
            elif key == "filter":
                flows.append(in_force | {key: read(element)})
            elif key == "leaves":
                (flows[-1] if flows else self.message).setdefault(key, []).append(read(element))
            else:
                (flows[-1] if flows else self.message)[key] = read(element)

    def faults(self):
        """Warnings and errors, and checksums that tshark did not find correct."""
        found = [expert.get("showname") for expert in self._packet.iter()
                 if expert.get("name") == "_ws.malformed" or expert.get("name") == "_ws.expert"
                 and int(find(expert, "_ws.expert.severity").get("show")) >= EXPERT_WARNING]
        checksums = (find(self._packet, name).get("showname")
                     for name in ("ip.checksum", "rsvp.message_checksum"))
        return found + [text for text in checksums if "[correct]" not in text]


def dissect(path):
    pdml = run(path, "-o", "ip.check_checksum:TRUE", "-T", "pdml")
    return [Dissection(packet) for packet in ElementTree.fromstring(pdml)]


def frames(path):
    """The bytes of the frames that dissect() describes."""
    return [bytes.fromhex(packet["_source"]["layers"]["frame_raw"][0])
            for packet in json.loads(run(path, "-T", "json", "-x", "-j", "frame"))]
