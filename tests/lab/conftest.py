"""Fixtures for tests on the namespace lab; vm/__init__.py shows how to use it."""

import pytest

from vm import SHARED, Lab

OPEN_LABS = []


def open_lab():
    """Afterwards, an agent that crashed or left anything on its host is an error."""
    with Lab() as lab:
        OPEN_LABS.append(lab)
        try:
            yield lab
            lab.finish()
        except Exception:
            print(lab.logs())
            raise
        finally:
            OPEN_LABS.remove(lab)


@pytest.fixture
def lab():
    """An empty lab."""
    yield from open_lab()


@pytest.fixture(scope="module")
def module_lab():
    """An empty lab for a module's own fixture to fill, for tests that do not change it."""
    yield from open_lab()


@pytest.fixture(scope="session")
def shared():
    """The directory of reference material beside the repository; skips where there is none."""
    if not SHARED.is_dir():
        pytest.skip("../shared is absent")
    return SHARED


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    report = (yield).get_result()
    if report.failed:
        report.sections += [("agent logs", lab.logs()) for lab in OPEN_LABS]
