"""Documents for mplstectl compute, from lists of edges between numbered nodes."""


def router_id(node):
    return f"192.0.{2 + node // 250}.{node % 250 + 1}"


def link_ends(edges):
    """The near and far address of each edge. An edge and its opposite share a subnet."""
    unpaired, ends = {}, []
    for number, edge in enumerate(edges):
        if opposites := unpaired.get((edge.far, edge.near)):
            ends.append(opposites.pop(0)[::-1])
        else:
            subnet = f"10.{number // 256}.{number % 256}"
            ends.append((f"{subnet}.1", f"{subnet}.2"))
            unpaired.setdefault((edge.near, edge.far), []).append(ends[-1])
    return ends


def tunnel(name, source, destination, kbps=0, **leaves):
    return {"name": name, "source": router_id(source), "destination": router_id(destination),
            "ietf-te-mpls:bandwidth-mpls": {"set-bandwidth": str(kbps)},
            **{leaf.replace("_", "-"): value for leaf, value in leaves.items()}}


def document(edges, tunnels):
    addressed = list(zip(edges, link_ends(edges)))
    nodes = [{
        "node-id": f"n{node}",
        "ietf-te-topology:te-node-id": router_id(node),
        "ietf-network-topology:termination-point": [
            {"tp-id": near, "ietf-te-topology:te-tp-id": near}
            for edge, (near, _) in addressed if edge.near == node],
    } for node in sorted({edge.near for edge in edges})]
    links = [{
        "link-id": near,
        "source": {"source-node": f"n{edge.near}", "source-tp": near},
        "destination": {"dest-node": f"n{edge.far}", "dest-tp": far},
        "ietf-te-topology:te": {"te-link-attributes": {
            "te-default-metric": edge.metric,
            "max-resv-link-bandwidth": {"te-bandwidth": {"generic": str(edge.kbps * 125)}}}},
    } for edge, (near, far) in addressed]
    return {
        "ietf-te:te": {"tunnels": {"tunnel": tunnels}},
        "ietf-network:networks": {"network": [{
            "network-id": "plan", "network-types": {"ietf-te-topology:te-topology": {}},
            "node": nodes, "ietf-network-topology:link": links}]},
    }
