"""run.py BUILD SUITE... [-- ARGUMENT...]: runs test suites and ends with one line of totals.

Each suite leaves a JUnit report in BUILD/reports. A suite that crashes or runs no test counts as
one failure, and so does each sanitizer report: a leak is found only as a test's process exits,
when Criterion has already recorded a pass.
"""

import collections
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parent.parent


def command(build, suite, report):
    if suite == "lab":
        # Labs wait more than they compute. The tests of one file may share one.
        return [sys.executable, "-B", "-m", "pytest", f"--junitxml={report}", "-n", "3",
                "--dist", "loadfile"]
    return [build / "tests" / suite, f"--xml={report}"]


def read_report(report):
    counts = collections.Counter()
    try:
        cases = ElementTree.parse(report).iter("testcase")
    except (OSError, ElementTree.ParseError) as error:
        print(f"{report}: {error}")
        return counts
    for case in cases:
        tags = {child.tag for child in case}
        if tags & {"failure", "error"}:
            counts["failed"] += 1
        else:
            counts["skipped" if "skipped" in tags else "passed"] += 1
    return counts


def run_suite(build, suite, arguments):
    reports = build / "reports" / suite
    shutil.rmtree(reports, ignore_errors=True)
    reports.mkdir(parents=True)
    report = reports / "junit.xml"
    environment = dict(os.environ, UBSAN_OPTIONS="print_stacktrace=1",
                       ASAN_OPTIONS=f"detect_leaks=1:log_path='{reports}/sanitizer'")

    print(f"== {suite}", flush=True)
    status = subprocess.call(command(build, suite, report) + arguments, cwd=ROOT, env=environment)
    counts = read_report(report)
    findings = sorted(reports.glob("sanitizer.*"))
    for finding in findings:
        print(finding.read_text(errors="replace"))
    counts["failed"] = max(counts["failed"], len(findings))
    if not counts["failed"] and (status != 0 or not counts.total()):
        print(f"{suite}: ended with status {status} after {counts.total()} tests")
        counts["failed"] = 1
    return counts


def main(build, *words):
    split = words.index("--") if "--" in words else len(words)
    totals = collections.Counter()
    for suite in words[:split]:
        totals += run_suite(Path(build).resolve(), suite, list(words[split + 1:]))
    print(f"{totals['passed']} passed, {totals['failed']} failed, {totals['skipped']} skipped")
    return 1 if totals["failed"] else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
