"""Applying 100,000 static LSPs, against 10,000."""

import json
import time

from vm import config, wait_for

from .measure import Target, interleaved_medians

SMALL, LARGE = 10_000, 100_000
FIRST_LABEL = 1000


def write_document(out, count):
    router = out.node
    router.static_lsps = [config.static_lsp(f"lsp{label}", label, "swap-and-forward", out, label)
                          for label in range(FIRST_LABEL, FIRST_LABEL + count)]
    document = router.config()
    document["ietf-routing:routing"]["ietf-mpls:mpls"] |= {
        "mplsted:static-labels": {"last": FIRST_LABEL + LARGE},
        "mplsted:signalled-labels": {"first": FIRST_LABEL + LARGE + 1},
    }
    path = router.directory / f"{count}.json"
    path.write_text(json.dumps(document, indent=1))
    return path


def apply_ms(router, path, count):
    """Each sample has a new agent, so none gains from memory or map entries that another left."""
    def installed():
        summary = json.loads(router.ctl("status", "--json").stdout)
        return summary["static-lsps-installed"] == summary["forwarding-entries"] == count

    router.start()
    start = time.monotonic()
    router.ctl("apply", path)
    wait_for(installed, f"{count} LSPs in the maps", 120)
    elapsed = time.monotonic() - start
    router.shutdown()
    return elapsed * 1000


def run(lab):
    r1, r2 = lab.routers(2)
    lab.link(r1, r2)
    r1.write_config()
    paths = {count: write_document(r1.to(r2), count) for count in (SMALL, LARGE)}
    (small, large), steadiness = interleaved_medians({
        f"{count:,} static LSPs": lambda count=count: apply_ms(r1, paths[count], count)
        for count in paths
    }, rounds=9, unit="ms", warm_up_rounds=1)
    return [Target("time for 100,000 / time for 10,000", large / small, at_most=12), steadiness]
