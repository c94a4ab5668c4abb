"""yang/ against the published models, and every configuration leaf against the intent."""

import json
import os
import re
import subprocess

import pytest

import documents
from tables import COLUMNS, our_rows, published_rows
from vm.system import BUILD, ROOT

# Leaves whose removal from documents.py rightly leaves the intent as it is.
NO_EFFECT = {
    # They are reported back, or shape the state.
    "description", "statEnable", "mplsted:statistics", "interface/type",
    # They can only say what is so anyway, and any other value is refused.
    "mplsTunnelHopAddrType", "signaling-type", "always", "no-end-time", "tunnelIngressLSRId",
    "destinationAddress", "tunnelEgressLSRId", "interfaces/interface/enabled",
    "ietf-te-mpls:bandwidth/specification-type",
}


def intents(lines):
    output = subprocess.run([BUILD / "tests/intent-digest"], capture_output=True, text=True,
                            check=True, input="".join(f"{line}\n" for line in lines)).stdout
    return output.splitlines()


def leaves(node, path=""):
    """Each leaf's schema path, and the object that holds it."""
    for name, value in list(node.items()):
        children = value if isinstance(value, list) else [value]
        if all(isinstance(child, dict) for child in children):
            for child in children:
                yield from leaves(child, f"{path}/{name}")
        else:
            yield f"{path}/{name}", node


def test_every_leaf_in_the_documents_changes_the_intent_or_is_needed():
    cases = [("", each) for each in documents.CONFIGURATIONS]
    cases += [(json.dumps(documents.under_ephemeral()) + "\t", documents.ephemeral())]
    idle = []
    for beneath, original in cases:
        document = json.loads(json.dumps(original))
        lines, paths = [beneath + json.dumps(document)] * 2, []
        for path, holder in leaves(document):
            name = path.rpartition("/")[2]
            value = holder.pop(name)
            lines.append(beneath + json.dumps(document))
            holder[name] = value
            paths.append(path)
        whole, again, *without = intents(lines)
        assert whole == again and not whole.startswith("refused"), whole
        idle += [path for path, digest in zip(paths, without)
                 if digest == whole and not path.endswith(tuple(NO_EFFECT))]
    assert not idle, "\n".join(idle)


def test_some_test_sets_each_configuration_leaf(tmp_path):
    subprocess.run([BUILD / "tests/unit", "--filter", "@(model*|*keys*)/*"],
                   check=True, capture_output=True,
                   env=os.environ | {"WRITTEN_LEAVES": str(tmp_path / "leaves")})
    written = set((tmp_path / "leaves").read_text().split())
    written |= {path for each in [*documents.CONFIGURATIONS, documents.ephemeral()]
                for path, _ in leaves(each)}
    unset = [path for path, row in our_rows().items()
             if row["access"] == "rw" and row["type"] and path not in written]
    assert not unset, "\n".join(unset)


@pytest.fixture(scope="module")
def rows(shared):
    return our_rows(), published_rows(shared)


def test_every_node_of_the_drafts_is_there(rows):
    ours, published = rows
    assert sum(bool(row["draft"]) for row in published.values()) > 700
    assert [path for path, row in published.items() if row["draft"] and path not in ours] == []


def documented_differences():
    """Patterns of paths, by the column that differs, from the table in docs/models.md."""
    table = (ROOT / "docs/models.md").read_text().partition("## Differences")[2]
    cells = [line.split(" | ") for line in table.splitlines() if line.startswith("| `")]
    return {(column.strip("`"), name) for names, columns, _ in cells
            for name in re.findall("`(.*?)`", names) for column in columns.split(", ")}


def test_our_nodes_agree_with_the_tables_but_for_the_documented_differences(rows):
    ours, published = rows
    tops = {path.split("/")[1] for path in published}
    differences = {(column, path) for path, row in ours.items() if path in published
                   for column in COLUMNS if row[column] != published[path][column]
                   and published[path][column] != "enum[not given]"}
    differences |= {("added", path) for path in ours if path not in published
                    and "mplsted" not in path and path.split("/")[1] in tops}
    used = set()
    for column, pattern in documented_differences():
        matched = {each for each in differences if each[0] == column
                   and re.search(f"[/:]{pattern.replace('…', '.*')}$", each[1])}
        assert matched, f"{pattern} does not differ in its {column}"
        used |= matched
    assert sorted(differences - used) == []


@pytest.mark.parametrize("name", ["example", "every leaf"])
def test_a_converted_document_has_the_same_intent(name, request, tmp_path):
    original = documents.mplste() if name == "every leaf" else json.loads(
        (request.getfixturevalue("shared") / "examples/mplste.json").read_text())
    (tmp_path / "in.json").write_text(json.dumps(original))
    converted = json.loads(subprocess.run([BUILD / "mplstectl", "convert", tmp_path / "in.json"],
                                          capture_output=True, check=True).stdout)
    assert "mplste:mplsTe" not in converted
    before, after = intents(map(json.dumps, (original, converted)))
    assert before == after and not before.startswith("refused")


def test_an_object_in_two_models_is_refused_with_both_lines(tmp_path):
    document = documents.mplste_with_isis() | {"ietf-te:te": {"tunnels": {"tunnel": [
        {"name": "t", "destination": "192.0.2.2"}]}}}
    text = json.dumps(document, indent=1)
    (tmp_path / "in.json").write_text(text)
    ours, theirs = (text[:text.index(key)].count("\n") for key in ('"tunnelName"', '"name"'))
    result = subprocess.run([BUILD / "mplsted", "--check", tmp_path / "in.json"],
                            capture_output=True, text=True)
    assert f'in.json:{ours}: rsvpTeTunnel "t": it is defined on line {theirs} too' in result.stderr
