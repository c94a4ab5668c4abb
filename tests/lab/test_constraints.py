"""mplstectl compute on four real backbones with seeded random constraints, against networkx."""

import heapq
import json
import random
import subprocess

import networkx
import pytest

from vm.system import BUILD

from backbones import NAMES, read_edges
from plans import document, link_ends, router_id, tunnel

REQUESTS = 150
TYPES = "ietf-te-types:"
METRICS = {"te": "te", "igp": "igp", "hop": "hop", "delay": "delay-average"}


def decorate(edges, dice):
    """The network as a document with random groups, SRLGs and metrics, and as a graph."""
    plan, graph = document(edges, []), networkx.MultiDiGraph()
    links = plan["ietf-network:networks"]["network"][0]["ietf-network-topology:link"]
    for edge, (_, far), link in zip(edges, link_ends(edges), links):
        values = {"te": edge.metric, "igp": dice.randint(1, 100), "hop": 1, "kbps": edge.kbps,
                  "delay": edge.delay_us or dice.randint(1, 200), "srlg": dice.randrange(40),
                  "groups": sum((dice.random() < odds) << bit
                                for bit, odds in enumerate([0.04, 0.8, 0.8, 0.96]))}
        link["ietf-te-topology:te"]["te-link-attributes"] |= {
            "te-igp-metric": values["igp"], "te-delay-metric": values["delay"],
            "administrative-group": f"{values['groups']:02x}",
            "te-srlgs": {"value": [values["srlg"]]}}
        graph.add_edge(router_id(edge.near), router_id(edge.far), key=far, **values)
    return plan, graph


class Request:
    def __init__(self, graph, dice):
        def sometimes(value):
            return value if dice.random() < 0.3 else None

        self.source, self.destination, excluded = dice.sample(sorted(graph), 3)
        self.metric = dice.choice(sorted(METRICS))
        self.kbps = sometimes(dice.choice([kbps for *_, kbps in graph.edges(data="kbps")])) or 0
        self.excluded, self.srlg = sometimes(excluded), sometimes(dice.randrange(1, 40))
        self.affinities = {"exclude-any": sometimes(1), "include-any": sometimes(6),
                           "include-all": sometimes(8)}
        self.graph = networkx.MultiDiGraph()
        self.graph.add_nodes_from(graph)
        self.graph.add_edges_from(edge for edge in graph.edges(keys=True, data=True)
                                  if self.allows(edge[1], edge[3]))
        # A bound near the least that can be had is the one that binds.
        self.bounded = dice.choice([None, "hop", "delay"])
        least = self.bounded and self.shortest(self.bounded)
        self.bound = max(1, round((least or 1) * dice.uniform(0.95, 1.2)))

    def allows(self, far, link):
        groups, (exclude_any, include_any, include_all) = link["groups"], self.affinities.values()
        return (link["kbps"] >= self.kbps and far != self.excluded and link["srlg"] != self.srlg
                and not groups & (exclude_any or 0) and not ~groups & (include_all or 0)
                and (not include_any or groups & include_any))

    def shortest(self, metric):
        try:
            return networkx.dijkstra_path_length(self.graph, self.source, self.destination, metric)
        except networkx.NetworkXNoPath:
            return None

    def best(self):
        """Takes ways in order of cost, and keeps each that has used less of the bound."""
        if not self.bounded:
            return self.shortest(self.metric)
        ways, least_used = [(0, 0, self.source)], {}
        while ways:
            cost, used, node = heapq.heappop(ways)
            if used >= least_used.get(node, self.bound + 1):
                continue
            if node == self.destination:
                return cost
            least_used[node] = used
            for _, far, link in self.graph.out_edges(node, data=True):
                heapq.heappush(ways, (cost + link[self.metric], used + link[self.bounded], far))
        return None

    def as_tunnel(self, name):
        path = {
            "name": "p", "compute-only": [None],
            "optimizations": {"optimization-metric": [
                {"metric-type": f"{TYPES}path-metric-{METRICS[self.metric]}"}]},
            "path-affinities-values": {"path-affinities-value": [
                {"usage": f"{TYPES}resource-aff-{usage}", "value": f"00:{bits:02x}"}
                for usage, bits in self.affinities.items() if bits]}}
        if self.bounded:
            path["path-metric-bounds"] = {"path-metric-bound": [{
                "metric-type": f"{TYPES}path-metric-{METRICS[self.bounded]}",
                "upper-bound": str(self.bound)}]}
        if self.srlg:
            path["path-srlgs-lists"] = {"path-srlgs-list": [
                {"usage": f"{TYPES}route-exclude-srlg", "values": [self.srlg]}]}
        if self.excluded:
            path["explicit-route-objects-always"] = {"route-object-exclude-always": [
                {"index": 1, "numbered-node-hop": {"node-id": self.excluded}}]}
        return tunnel(name, 0, 0, self.kbps, primary_paths={"primary-path": [path]}) | {
            "source": self.source, "destination": self.destination}


@pytest.mark.parametrize("backbone", NAMES)
def test_constrained_paths_agree_with_networkx(shared, tmp_path, backbone):
    dice = random.Random(backbone)
    plan, graph = decorate(read_edges(shared, backbone), dice)
    requests = [Request(graph, dice) for _ in range(REQUESTS)]
    plan["ietf-te:te"]["tunnels"]["tunnel"] = [
        request.as_tunnel(f"t{number}") for number, request in enumerate(requests)]
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    results = json.loads(subprocess.check_output(
        [BUILD / "mplstectl", "compute", tmp_path / "plan.json", "--json"]))["tunnels"]

    refusals = lengthened = 0
    for request, result in zip(requests, results, strict=True):
        cost = request.best()
        assert result.get("metric") == cost, result
        if cost is None:
            assert result["error"].startswith("no path: ")
            refusals += 1
            continue
        hops = result["hops"]
        links = [request.graph.edges[step] for step in zip(hops, hops[1:], result["addresses"])]
        assert (hops[0], hops[-1]) == (request.source, request.destination)
        assert sum(link[request.metric] for link in links) == cost
        assert not request.bounded or sum(link[request.bounded] for link in links) <= request.bound
        lengthened += cost > request.shortest(request.metric)
    assert 0 < refusals < REQUESTS and lengthened, "the constraints must bite"
