"""CSPF on real backbones, against igraph's Dijkstra on the same graph already pruned."""

import subprocess

from tests.lab.backbones import read_edges
from vm import BUILD, SHARED

from .measure import Target, interleaved_medians

ROUNDS, WARM_UP_ROUNDS = 15, 3


def compare(backbone):
    graph = "".join(f"{edge.near} {edge.far} {edge.metric} {edge.kbps}\n"
                    for edge in read_edges(SHARED, backbone))
    output = subprocess.check_output([BUILD / "bench/cspf", str(WARM_UP_ROUNDS + ROUNDS)],
                                     input=graph, text=True)
    samples = map(float, output.split())
    (ours, igraph), steadiness = interleaved_medians({
        f"{backbone}: {who}": lambda: next(samples) for who in ("mplsted", "igraph")
    }, ROUNDS, "ns a path", WARM_UP_ROUNDS)
    return [Target(f"{backbone}: igraph's time / ours", igraph / ours, at_least=1), steadiness]


def run(lab):
    if not SHARED.is_dir():
        print("  skipped: ../shared is absent")
        return []
    return compare("rf1239_real_hard") + compare("Kdl")
