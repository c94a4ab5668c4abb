"""tshark reads what routers send in the simulator, where rare errors are easy to provoke."""

import os
import struct
import subprocess

import tshark
from vm import BUILD

SUITES = "@(admission|attributes|ds_te|p2mp|p2mp_peers|soft_preemption|transit)/!(*checksum*)"
ETHERNET = bytes(12) + b"\x08\x00"
ERROR_SPEC, CLASS_TYPE, REQUIRED_ATTRIBUTES, LSP_ATTRIBUTES = 6, 66, 67, 197
SUB_LSP, SECONDARY_ERO, SECONDARY_RRO = 50, 200, 201
RESV_CONF, RESV_TEAR_CONF = 7, 10


def packets(path):
    data, offset = path.read_bytes(), 24
    while offset < len(data):
        length, = struct.unpack_from("=I", data, offset + 8)
        yield data[offset + 16:offset + 16 + length]
        offset += 16 + length


def shape(packet):
    """Its type, the headers of its objects, and its error if it has one."""
    start = (packet[0] & 15) * 4
    parts, offset = [packet[start + 1]], start + 8
    while packet[start + 1] != 12 and offset < len(packet):  # a Bundle has no objects
        length, class_number = struct.unpack_from("!HB", packet, offset)
        parts.append(packet[offset:offset + (12 if class_number == ERROR_SPEC else 4)])
        offset += length
    return tuple(parts)


def test_tshark_finds_no_fault_in_any_shape_of_message(tmp_path):
    subprocess.run([BUILD / "tests" / "sim", "--filter", SUITES], check=True,
                   env=os.environ | {"SIM_PCAP": str(tmp_path)})
    samples = {shape(packet): packet for path in tmp_path.iterdir() for packet in packets(path)}
    path = tshark.write_pcap(tmp_path / "all.pcap", [ETHERNET + each for each in samples.values()])
    dissections = tshark.dissect(path)

    assert len(dissections) == len(samples)
    assert [(each.message["type"], each.faults()) for each in dissections if each.faults()] == []
    assert {RESV_CONF, RESV_TEAR_CONF} <= {each.message["type"] for each in dissections}
    assert {SUB_LSP, SECONDARY_ERO, SECONDARY_RRO, CLASS_TYPE, REQUIRED_ATTRIBUTES,
            LSP_ATTRIBUTES} <= {
        number for each in dissections for number in each.classes}
    for wanted in ("rsvp.error.error_code == 28", "rsvp.error.error_code == 34",
                   "rsvp.ifid_tlv.ipv4_address", "rsvp.type == 34"):
        assert tshark.run(path, "-Y", wanted), wanted
