"""The manual's examples and links, the manual pages, completion, and what `make install` puts."""

import copy
import json
import re
import subprocess

import pytest

from vm import BUILD, ROOT, networks, router, udp_transfer

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STARTER = json.loads((ROOT / "docs/examples/mplsted.json").read_text())

MPLS = "ietf-routing:routing", "ietf-mpls:mpls"
RSVP = ("ietf-routing:routing", "control-plane-protocols", "control-plane-protocol",
        {"type": "ietf-rsvp:rsvp", "name": "main"}, "ietf-rsvp:rsvp", "interfaces")
STATIC = *MPLS, "ietf-mpls-static:static-lsps", "static-lsp"
TUNNELS = "ietf-te:te", "tunnels", "tunnel"
# Where a piece may belong. An object is the list entry with those members.
HOMES = [(), ("ietf-te:te",), (*TUNNELS, {}), MPLS, (*MPLS, "interface", {}), RSVP, (*STATIC, {}),
         (*TUNNELS, {"name": "t", "destination": "192.0.2.9"}),
         ("ietf-te:te", "ietf-te-device:interfaces", "interface", {"interface": "eth1"}),
         (*STATIC, {"name": "s", "config": {"in-segment": {"incoming-label": 99},
                                            "operation": "swap-and-forward"}}, "config")]


def placed(piece, home):
    for step in reversed(home):
        piece = [merged(step, piece)] if isinstance(step, dict) else {step: piece}
    return piece


def merged(old, new):
    """A list's entries are told apart by their first member."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: merged(old.get(key), value) for key, value in new.items()}
    if isinstance(old, list) and isinstance(new, list) and isinstance(old[0], dict):
        return list(merged(*({str(next(iter(each.values()))): each for each in entries}
                             for entries in (old, new))).values())
    return copy.deepcopy(new)


def context_for(text):
    """The starter, with what the example refers to and does not define."""
    document = merged(STARTER, placed({"name": "eth0"}, (*MPLS, "interface", {})))
    if "satellite" in text:
        document["ietf-te:te"]["globals"] = {"named-admin-groups": {"named-admin-group": [
            {"name": "satellite", "bit-position": 1}]}}
    if "by-hand" in text:
        document = merged(document, placed({"name": "by-hand", "config": {
            "operation": "impose-and-forward", "outgoing-label": 16, "next-hop": "10.0.0.2"}},
            (*STATIC, {})))
    return document


def examples():
    for page in PAGES:
        for found in re.finditer(r"^```json\n(.*?)^```|<<'END'\n({.*?)^END", page.read_text(),
                                 re.M | re.S):
            text = found[1] or found[2]
            # These two are the input and output of commands.
            if ':input"' not in text and '"hops"' not in text:
                line = page.read_text()[:found.start()].count("\n") + 1
                yield pytest.param(text, id=f"{page.name}:{line}")


@pytest.mark.parametrize("text", examples())
def test_an_example_is_a_configuration_or_fits_into_one(text, tmp_path):
    piece = json.loads(text if text.startswith("{") else f"{{{text}}}")
    whole = "router-id" in piece.get("ietf-routing:routing", {})
    refusals = []
    for home in HOMES[:1] if whole else HOMES:
        document = piece if whole else merged(context_for(text), placed(piece, home))
        (tmp_path / "in.json").write_text(json.dumps(document))
        result = subprocess.run([BUILD / "mplsted", "--check", tmp_path / "in.json"],
                                capture_output=True, text=True)
        if result.returncode == 0:
            return
        refusals.append(result.stderr)
    pytest.fail("".join(refusals))


def test_every_link_leads_to_a_page_and_a_heading():
    def anchors(page):
        return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
                for title in re.findall(r"^#+ (.*)", page.read_text(), re.M)}

    links = [(page, page.parent / path if path else page, anchor) for page in PAGES
             for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text())]
    assert [each for each in links
            if not each[1].exists() or (each[2] and each[2] not in anchors(each[1]))] == []
    assert set(PAGES[1:]) <= {target for page, target, _ in links if page == PAGES[0]}


def output(*words):
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    output("make", "-C", ROOT, "install", f"DESTDIR={root}", "PREFIX=/opt/m", f"BUILD={BUILD}")
    return root / "opt/m"


def test_the_manual_has_every_command_and_option(installed):
    commands = re.findall(r"^  ([a-z-]+) ", output(BUILD / "mplstectl", "help"), re.M)
    page = output("man", "--warnings", "-l", installed / "share/man/man8/mplstectl.8")
    table = (ROOT / "docs/commands.md").read_text()
    assert [each for each in commands
            if f"Example: mplstectl {each}" not in " ".join(page.split())
            or f"`{each}" not in table] == []
    assert set(re.findall(r"--[a-z-]+", output(BUILD / "mplsted", "--help"))) == set(re.findall(
        r"--[a-z-]+", output("man", "-l", installed / "share/man/man8/mplsted.8")))
    version = output(BUILD / "mplsted", "--version").split()[1]
    assert (ROOT / "debian/changelog").read_text().startswith(f"mplsted ({version})")


def test_what_is_installed_runs_a_tunnel_and_completes_its_name(installed, lab, monkeypatch):
    assert "ExecStart=/opt/m/sbin/mplsted\n" in (
        installed / "lib/systemd/system/mplsted.service").read_text()
    (installed / "bin/mplsted").symlink_to("../sbin/mplsted")
    monkeypatch.setattr(router, "BUILD", installed / "bin")
    (r1, _), h1, h2 = networks.line(lab, 2)
    networks.join(h1, h2)
    lab.start()
    assert udp_transfer(h1, h2, h2.address).intact

    def completed(*words):
        return output("bash", "-c", 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
                      '_mplstectl "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"',
                      installed / "share/bash-completion/completions/mplstectl",
                      installed / "bin/mplstectl", "--run-dir", r1.run_dir, *words).split()

    assert completed("tr") == ["traceroute"]
    assert completed("show", "t") == ["tunnels", "topology"]
    assert completed("ping", "") == completed("show", "tunnels", "") == ["to-r2"]
    assert completed("ping", "to-r2", "--s") == ["--size"]


def test_what_init_prints_brings_up_an_adjacency(lab):
    r1, r2 = lab.routers(2)
    lab.link(r1, r2)
    r2.tunnel("back", r1)
    r1.start(json.loads(r1.ctl("init").stdout))
    lab.start()
    r2.ctl("ping", "back", "--count", 1)
    assert r1.ctl("doctor").stdout == "No faults found.\n"
    assert '"lo" is not an Ethernet' in r1.ctl("init", "lo", check=False).stderr


def test_make_lab_leaves_a_network_to_explore_until_it_is_taken_down(tmp_path, monkeypatch):
    for name in "mplsted", "mplstectl":
        (tmp_path / name).symlink_to(BUILD / name)
    monkeypatch.setenv("MPLSTED_BUILD", str(tmp_path))
    monkeypatch.chdir(ROOT)
    try:
        assert "make lab-down" in output("/usr/bin/python3", "-Bm", "vm.playground", "up")
        assert "egress" in output(tmp_path / "lab/r1", "mplstectl", "traceroute", "to-r3")
    finally:
        output("/usr/bin/python3", "-Bm", "vm.playground", "down")
    assert not (tmp_path / "lab").exists()
