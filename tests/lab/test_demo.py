"""The demo, run as `make demo` runs it."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from vm import ROOT, wait_for


@pytest.fixture
def demo(tmp_path):
    """Its lab's directory is under tmp_path."""
    with subprocess.Popen([sys.executable, "-B", "-m", "vm.demo"], cwd=ROOT, text=True,
                          env=dict(os.environ, TMPDIR=str(tmp_path)),
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        yield process
        process.kill()


def processes_using(directory):
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if bytes(directory) in path.read_bytes():
                found.append(path.parent.name)
        except OSError:
            pass  # It has just ended.
    return found


def test_demo_shows_the_path_the_loss_and_the_new_path(demo, tmp_path):
    output = demo.communicate(timeout=120)[0]
    assert demo.returncode == 0, output
    assert re.search(r"Path: r1 --\[\d{6}]--> r2 --\[popped]--> r3\n", output)
    assert output.count("SHA-256 matches") == 2
    assert re.search(r"Packets lost: \d+ of \d+", output)
    assert re.search(r"New path: r1 --\[\d{6}]--> r4 --\[\d{6}]--> r5 --\[popped]--> r3\n", output)
    assert not processes_using(tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL], ids=lambda how: how.name)
def test_demo_that_is_stopped_leaves_no_agent_or_mount(demo, tmp_path, how):
    wait_for(lambda: list(tmp_path.glob("*/r1/run/mplsted.sock")), "the demo's agents")
    assert processes_using(tmp_path)
    demo.send_signal(how)
    assert demo.wait(30) != 0
    wait_for(lambda: not processes_using(tmp_path), "the agents to end")
    assert str(tmp_path) not in Path("/proc/self/mounts").read_text()
    assert how == signal.SIGKILL or not list(tmp_path.iterdir())
