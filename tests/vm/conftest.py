"""These tests run inside the guest of vm/guest.py, where everything is many times slower."""

import subprocess

import pytest

from vm import ROOT, Lab

PACKAGE = ROOT / "mplsted.deb"


@pytest.fixture(scope="module")
def lab():
    """An empty lab, on a machine where the package is installed."""
    if subprocess.run(["test", "-x", "/usr/sbin/mplsted"]).returncode:
        subprocess.run(["dpkg", "--install", PACKAGE], check=True)
    with Lab() as lab:
        OPEN_LABS[:] = [lab]
        yield lab
        lab.finish()


OPEN_LABS = []


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(call):
    report = (yield).get_result()
    if report.failed and call.when != "teardown":
        report.sections += [("agent logs", lab.logs()) for lab in OPEN_LABS]
