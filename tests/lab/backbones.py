"""The real backbones in ../shared/topologies, as lists of directed edges between numbered nodes."""

import json
from collections import namedtuple

Edge = namedtuple("Edge", "near far metric kbps delay_us", defaults=[None])
NAMES = "AttMpls", "Geant2012", "rf1239_real_hard", "Kdl"


def read_rows(path, section):
    """The numbers of each row of a section of a REPETITA file."""
    lines = path.read_text().splitlines()
    start = next(number for number, line in enumerate(lines) if line.startswith(section))
    count = int(lines[start].split()[1])
    return [[int(word) for word in line.split()[1:]] for line in lines[start + 2:][:count]]


def read_edges(shared, name):
    """Kdl has only capacities, so its metrics are inverse to those, and it has no delays."""
    directory = shared / "topologies"
    if name != "Kdl":
        return [Edge(*row) for row in read_rows(directory / f"{name}.graph", "EDGES")]
    return [Edge(link["source"], link["target"], max(1, int(10_000 / link["capacity"])),
                 int(link["capacity"]) * 1000)
            for link in json.loads((directory / "Kdl.json").read_text())["links"]]
