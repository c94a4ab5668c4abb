"""Pieces of a configuration document, in the IETF's models, made from the lab's own objects."""

from typing import Any, Optional, Sequence

from .link import Interface
from .node import Node

Json = dict[str, Any]

PROTECTION: dict[Optional[str], list[str]] = {
    None: [],
    "link": ["local-protection-desired"],
    "node": ["local-protection-desired", "node-protection-desired"],
}


def tunnel(name: str, destination: str, prefixes: Sequence[str], kbps: int,
           protect: Optional[str]) -> Json:
    attributes = ["se-style-desired", "local-recording-desired", *PROTECTION[protect]]
    return {
        "name": name,
        "destination": destination,
        "ietf-te-mpls:bandwidth-mpls": {"set-bandwidth": str(kbps)},
        "ietf-rsvp-te:session-attribute": [f"ietf-te-types:{word}" for word in attributes],
        **({"mplsted:prefixes": list(prefixes)} if prefixes else {}),
    }


def static_lsp(name: str, match: int | str, operation: str, out: Optional[Interface],
               label: Optional[int]) -> Json:
    config: Json = {
        "in-segment": {"ip-prefix" if isinstance(match, str) else "incoming-label": match},
        "operation": operation,
    }
    if out:
        config |= {"next-hop": out.peer.address, "outgoing-interface": out.name}
    if label is not None:
        config["outgoing-label"] = label
    return {"name": name, "config": config}


def _mpls_interface(interface: Interface) -> Json:
    entry: Json = {"name": interface.name, "config": {"enabled": True}}
    if interface.link.bfd_ms:
        entry["mplsted:bfd"] = {"interval": interface.link.bfd_ms, "multiplier": 3}
    if interface.groups:
        entry["mplsted:multicast-groups"] = list(interface.groups)
    return entry


def mpls(interfaces: Sequence[Interface], static_lsps: list[Json]) -> Json:
    return {
        "interface": list(map(_mpls_interface, interfaces)),
        **({"ietf-mpls-static:static-lsps": {"static-lsp": static_lsps}} if static_lsps else {}),
    }


def refresh(seconds: int, misses: int = 3) -> Json:
    """For Router.rsvp."""
    return {"interfaces": {"ietf-rsvp-extended:refresh-interval": seconds,
                           "ietf-rsvp-extended:refresh-misses": misses}}


def hellos(interval_ms: int, misses: int = 10) -> Json:
    """For Router.rsvp."""
    return {"interfaces": {"hellos": {"enabled": True,
                                      "ietf-rsvp-extended:hello-interval": interval_ms,
                                      "ietf-rsvp-extended:hello-misses": misses}}}


def revert_delay(seconds: int) -> Json:
    """For Router.rsvp."""
    return {"ietf-rsvp-te-mpls:fast-reroute-local-revertive": {
        "rsvp-frr-local-revert-delay": seconds}}


def rsvp(interfaces: Sequence[Interface], settings: Json) -> Json:
    listed = [{"interface": each.name} for each in interfaces]
    return {"control-plane-protocol": [{
        "type": "ietf-rsvp:rsvp",
        "name": "main",
        "ietf-rsvp:rsvp": settings | {
            "interfaces": settings.get("interfaces", {}) | {"interface": listed}},
    }]}


def te_interface(interface: Interface) -> Json:
    return {
        "interface": interface.name,
        "te-metric": interface.link.metric,
        "ietf-rsvp-te-mpls:bandwidth-mpls-reservable": {"absolute-value": str(interface.link.kbps)},
        "ietf-rsvp-te-mpls:rsvp-te-frr-backups": {"auto-tunnel-backups": {
            "auto-backup-protection": "ietf-te-packet-types:backup-protection-node-link"}},
    }


def _topology_node(node: Node, interfaces: Sequence[Interface]) -> Json:
    return {
        "node-id": node.name,
        "ietf-te-topology:te-node-id": node.address,
        "ietf-network-topology:termination-point": [
            {"tp-id": each.address, "ietf-te-topology:te-tp-id": each.address}
            for each in interfaces if each.node is node],
    }


def _topology_link(near: Interface) -> Json:
    far = near.peer
    return {
        "link-id": f"{near.address}-{far.address}",
        "source": {"source-node": near.node.name, "source-tp": near.address},
        "destination": {"dest-node": far.node.name, "dest-tp": far.address},
        "ietf-te-topology:te": {"te-link-attributes": {
            "te-default-metric": near.link.metric,
            "max-resv-link-bandwidth": {"te-bandwidth": {"generic": str(near.link.kbps * 125)}},
        }},
    }


def topology(interfaces: Sequence[Interface]) -> Json:
    """`interfaces` has both ends of every link."""
    nodes = dict.fromkeys(each.node for each in interfaces)
    return {"network": [{
        "network-id": "core",
        "network-types": {"ietf-te-topology:te-topology": {}},
        "node": [_topology_node(node, interfaces) for node in nodes],
        "ietf-network-topology:link": [_topology_link(each) for each in interfaces],
    }]}
