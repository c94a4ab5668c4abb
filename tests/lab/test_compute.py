"""mplstectl compute, against networkx on real backbones and against arithmetic on small ones."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import networkx
import pytest

from vm.system import BUILD

from backbones import Edge, read_edges, read_rows
from plans import document, link_ends, router_id, tunnel


def both_ways(*links):
    return [edge for near, far, metric, kbps in links
            for edge in (Edge(near, far, metric, kbps), Edge(far, near, metric, kbps))]


# From 0 to 2: through 1 at metric 20, or directly at 50. Every link has 1,000 kbit/s.
TRIANGLE = both_ways((0, 1, 10, 1000), (1, 2, 10, 1000), (0, 2, 50, 1000))


@pytest.fixture
def compute(tmp_path):
    def run(edges, tunnels, *options):
        path = tmp_path / "plan.json"
        path.write_text(json.dumps(document(edges, tunnels), indent=1))
        return subprocess.run([BUILD / "mplstectl", "compute", path, *options],
                              capture_output=True, text=True)
    return run


@pytest.fixture
def routes(compute):
    def run(edges, tunnels):
        result = compute(edges, tunnels, "--json")
        assert (result.returncode, result.stderr) == (0, "")
        return json.loads(result.stdout)["tunnels"]
    return run


def test_hops_are_router_ids_from_source_to_destination(routes):
    assert routes(TRIANGLE, [tunnel("a", 0, 2)]) == [
        {"name": "a", "hops": ["192.0.2.1", "192.0.2.2", "192.0.2.3"], "metric": 20,
         "addresses": ["10.0.0.2", "10.0.2.2"]}]


def test_tunnels_reserve_in_document_order_until_nothing_is_left(routes):
    results = routes(TRIANGLE, [tunnel("z", 0, 2, 600), tunnel("y", 0, 2, 600),
                                tunnel("x", 0, 2, 401), tunnel("w", 0, 2, 400)])
    assert [(each["name"], each.get("metric")) for each in results] == [
        ("z", 20), ("y", 50), ("x", None), ("w", 20)]
    assert set(results[2]) == {"name", "error"}
    assert results[2]["error"].startswith("no path: ")


def test_each_direction_has_its_own_bandwidth(routes):
    results = routes(TRIANGLE, [tunnel("out", 0, 2, 1000), tunnel("back", 2, 0, 1000)])
    assert [each["metric"] for each in results] == [20, 20]


@pytest.mark.parametrize("setup_priority, metric", [(2, 20), (3, 50)])
def test_only_a_better_setup_priority_takes_held_bandwidth(routes, setup_priority, metric):
    results = routes(TRIANGLE, [
        tunnel("first", 0, 2, 1000, setup_priority=7, hold_priority=3),
        tunnel("second", 0, 2, 1000, setup_priority=setup_priority, hold_priority=0)])
    assert results[1]["metric"] == metric


def test_a_disabled_tunnel_reserves_nothing(routes):
    off, on = routes(TRIANGLE, [tunnel("off", 0, 2, 1000, admin_state="ietf-te:tunnel-admin-down"),
                                tunnel("on", 0, 2, 1000)])
    assert "disabled" in off["error"]
    assert on["metric"] == 20


def test_a_destination_outside_the_topology_is_a_result(routes):
    assert "192.0.2.10" in routes(TRIANGLE, [tunnel("lost", 0, 9)])[0]["error"]


def test_the_table_is_aligned_and_safe_for_a_terminal(compute):
    result = compute(TRIANGLE, [tunnel("東京", 0, 2, 1000), tunnel("a\nb", 0, 2, 1000),
                                tunnel("full", 0, 2, 1)])
    lines = result.stdout.splitlines()
    assert lines[:3] == ["TUNNEL  METRIC  PATH",
                         "東京        20  192.0.2.1 > 192.0.2.2 > 192.0.2.3",
                         "a\\x0ab      50  192.0.2.1 > 192.0.2.3"]
    assert lines[3].startswith("full         -  no path: ")
    assert lines[4:9] == [
        "", "Routed 2 of 3.", "",
        "FROM       TO         LOCAL     LSPS  RESERVED  RESERVABLE    USED",
        "192.0.2.1  192.0.2.2  10.0.0.1     1  1 Mbit/s    1 Mbit/s  100.0%"]


def test_each_link_tells_how_full_it_is(compute):
    result = compute(TRIANGLE, [tunnel("a", 0, 2, 250), tunnel("b", 0, 1, 500)], "--json")
    assert {link["local-address"]:
            (link["lsps"], link["reserved-kbps"], link["utilisation-percent"])
            for link in json.loads(result.stdout)["links"] if link["lsps"]} == {
        "10.0.0.1": (2, 750, 75), "10.0.2.1": (1, 250, 25)}


@pytest.mark.parametrize("failure", ["n1", "192.0.2.2", "10.0.2.1", "10.0.2.2", "n1,192.0.2.3"])
def test_a_failed_link_or_router_is_gone_around(compute, failure):
    result = compute(TRIANGLE, [tunnel("a", 0, 2), tunnel("b", 2, 0, 1000), tunnel("c", 2, 0, 1)],
                     "--json", "--fail", failure)
    assert [(each.get("metric"), each.get("moved")) for each in
            json.loads(result.stdout)["tunnels"]] == [(50, True), (50, True), (None, None)]


def test_failures_add_up_and_one_that_names_nothing_is_an_error(compute):
    tunnels = [tunnel("a", 0, 2)]
    assert "no path" in compute(TRIANGLE, tunnels, "--fail", "n1", "--fail", "n0,n2").stdout
    result = compute(TRIANGLE, tunnels, "--fail", "n9")
    assert (result.returncode, result.stdout) == (1, "")
    assert 'the topology has no "n9"' in result.stderr


def test_a_standby_is_routed_apart_and_reserves_too(routes):
    first, second = routes(TRIANGLE, [tunnel("a", 0, 2, 600, protection={"enable": True}),
                                      tunnel("b", 0, 2, 600)])
    assert [(path["name"], path["metric"]) for path in first["paths"]] == [
        ("primary", 20), ("standby", 50)]
    assert first["metric"] == 20 and "error" in second


def test_a_refused_file_gives_one_error_and_no_results(compute):
    result = compute(TRIANGLE, [tunnel("a", 0, 2, colour="red")], "--json")
    assert (result.returncode, result.stdout) == (1, "")
    assert "plan.json" in result.stderr and "colour" in result.stderr
    assert len(result.stderr.splitlines()) == 1


def test_it_needs_no_root():
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o755)
        plan = Path(name, "plan.json")
        plan.write_text(json.dumps(document(TRIANGLE, [tunnel("a", 0, 1)])))
        plan.chmod(0o644)
        output = subprocess.check_output(
            [shutil.copy(BUILD / "mplstectl", name), "compute", plan, "--json"], cwd=name,
            user=65534 if os.geteuid() == 0 else None)
    assert json.loads(output)["tunnels"][0]["metric"] == 10


def least_cost(graph, source, destination, kbps):
    def weight(near, far, parallel):
        return min((link["metric"] for link in parallel.values() if link["free"] >= kbps),
                   default=None)

    try:
        return networkx.dijkstra_path_length(graph, source, destination, weight)
    except networkx.NetworkXNoPath:
        return None


@pytest.mark.parametrize("scale", [1, 3])
@pytest.mark.parametrize("backbone", ["Geant2012", "AttMpls"])
def test_path_costs_agree_with_networkx(routes, shared, backbone, scale):
    """Equal-cost paths may differ, so the reference reserves on the links that compute chose."""
    directory = shared / "topologies"
    edges = read_edges(shared, backbone)
    demands = [(source, destination, kbps * scale) for source, destination, kbps
               in read_rows(directory / f"{backbone}.0000.demands", "DEMANDS")]
    graph = networkx.MultiDiGraph()
    for edge, (_, far) in zip(edges, link_ends(edges)):
        graph.add_edge(router_id(edge.near), router_id(edge.far), key=far, metric=edge.metric,
                       free=edge.kbps)
    unloaded = dict(networkx.all_pairs_dijkstra_path_length(graph, weight="metric"))

    results = routes(edges, [tunnel(f"d{number}", *each) for number, each in enumerate(demands)])

    assert [each["name"] for each in results] == [f"d{number}" for number in range(len(demands))]
    detours = refusals = 0
    for (near, far, kbps), result in zip(demands, results):
        source, destination = router_id(near), router_id(far)
        cost = least_cost(graph, source, destination, kbps)
        assert result.get("metric") == cost, result
        if cost is None:
            assert result["error"].startswith("no path: ")
            refusals += 1
            continue
        hops = result["hops"]
        links = [graph.edges[step] for step in zip(hops, hops[1:], result["addresses"])]
        assert (hops[0], hops[-1]) == (source, destination)
        assert sum(link["metric"] for link in links) == cost
        for link in links:
            link["free"] -= kbps
            assert link["free"] >= 0
        detours += cost > unloaded[source][destination]
    if scale > 1:
        assert detours and refusals, "the load must be enough to show that reservations count"


def test_each_te_class_has_its_own_unreserved_bandwidth_and_all_share_the_link(tmp_path):
    def classed(name, class_type, kbps):
        plain = tunnel(name, 0, 2, kbps)
        plain["ietf-te-mpls:bandwidth-mpls"]["class-type"] = class_type
        return plain

    plan = document(TRIANGLE, [classed("voice", 1, 200), classed("more", 1, 101),
                               classed("big", 0, 801), classed("data", 0, 800),
                               classed("late", 1, 301)])
    plan["ietf-te:te"]["globals"] = {"mplsted:te-class": [
        {"index": index, "class-type": index, "priority": 7} for index in (0, 1)]}
    for link in plan["ietf-network:networks"]["network"][0]["ietf-network-topology:link"]:
        link["ietf-te-topology:te"]["te-link-attributes"]["unreserved-bandwidth"] = [
            {"priority": 1, "te-bandwidth": {"generic": str(300 * 125)}}]
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(plan))
    results = json.loads(subprocess.check_output(
        [BUILD / "mplstectl", "compute", path, "--json"]))["tunnels"]
    assert [each.get("metric") for each in results] == [20, 50, 50, 20, None]
    assert "301 kbit/s of class-type 1 at priority 7" in results[-1]["error"]
