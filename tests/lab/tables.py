"""The agent's schema, and the published one from ../shared/models, as rows that can be compared."""

import csv
import json
import re
import subprocess

from vm.system import BUILD

COLUMNS = "kind", "access", "keys", "type", "default", "mandatory"


def our_rows():
    output = subprocess.run([BUILD / "tests/schema-dump"], capture_output=True, check=True).stdout
    rows = [json.loads(line) for line in output.splitlines()]
    return {row["path"]: row | {"type": row["type"] and _spell(row["type"])} for row in rows}


def _spell(parts):
    base, *details = parts
    if base == "union":
        return "|".join(sorted({member for each in details for member in _spell(each).split("|")}))
    if base == "string" or (base, details) == ("uint32", [f"0..{2 ** 32 - 1}"]):
        return base
    return f"{base}[{','.join(sorted(details))}]" if details else base


def _members(text):
    """Splits at each " | " that is in no brackets."""
    members, depth = [""], 0
    for piece in re.split(r"( \| |[][()])", text):
        depth += (piece in ("(", "[")) - (piece in (")", "]"))
        if piece == " | " and not depth:
            members.append("")
        else:
            members[-1] += piece
    return members


def _parse_type(text):
    text = text.rpartition(")->")[2].replace("ifName (not defined)", "string")
    base = re.match(r"[\w-]*", text)[0]
    inner = text[len(base) + 1:-1]
    if base == "union":
        return [base, *map(_parse_type, _members(inner))]
    if base in ("enum", "bits", "identityref") or "int" in base:
        parts = [each.strip() for each in re.split("[,|]", inner) if each]
        return [base] if (base, parts) == ("uint32", [f"0..{2 ** 32 - 1}"]) else [base, *parts]
    return [base]


def published_rows(shared):
    rows = {}
    models = shared / "models"
    for table in sorted(set(models.glob("*.tsv")) - {models / "identities.tsv"}):
        with open(table, newline="") as file:
            for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
                path = re.sub("/(in|out)put(?=/)", "", row["path"])
                rows[path] = row | {
                    "kind": row["kind"].lower(),
                    "keys": row["keys"].split(), "mandatory": row["mandatory"] == "yes",
                    "type": _spell(_parse_type(row["type"])) if row["type"] else None}
    return rows
