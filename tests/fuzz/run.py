"""run.py SECONDS JOBS [NAME...]: runs the fuzz targets, and fails if one finds something."""

import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from vm import BUILD, Lab, networks

FUZZ = BUILD / "fuzz"
CORPUS = FUZZ / "corpus"
DICTIONARY = FUZZ / "yang.dict"
INPUT_SECONDS_MAX = 30
SANITIZER_OPTIONS = {"ASAN_OPTIONS": "quarantine_size_mb=32:malloc_context_size=10",
                     "UBSAN_OPTIONS": "print_stacktrace=1"}


def seed_with_lab_configurations():
    (CORPUS / "document").mkdir(parents=True, exist_ok=True)
    with Lab() as lab:
        (r1, r2), h1, h2 = networks.line(lab, 2)
        networks.join(h1, h2, protect="node")
        r1.to(r2).link.bfd_ms = 10
        r2.static_lsp("swap", 100, "swap-and-forward", via=r1, label=200)
        for router in r1, r2:
            (CORPUS / "document" / f"seed-{router}").write_text(json.dumps(router.config()))


def write_dictionary():
    """libyang is not instrumented, so the fuzzer cannot learn the models' names from it."""
    models = "".join(path.read_text() for path in Path("yang").glob("*.yang"))
    names = re.findall(r"^\s*(?:module|container|list|leaf|leaf-list|enum|identity) ([\w-]+)",
                       models, re.MULTILINE)
    DICTIONARY.write_text("".join(f'"{name}"\n' for name in sorted(set(names))))


def fuzz(name, seconds):
    log, corpus = FUZZ / f"{name}.log", CORPUS / name
    corpus.mkdir(parents=True, exist_ok=True)
    options = [f"-dict={DICTIONARY}"] if name in ("document", "restconf") else []
    with log.open("w") as output, tempfile.TemporaryDirectory() as scratch:
        status = subprocess.run(
            [FUZZ / f"fuzz_{name}", f"-max_total_time={seconds}", f"-timeout={INPUT_SECONDS_MAX}",
             f"-artifact_prefix={FUZZ}/{name}-", *options, corpus],
            env=os.environ | SANITIZER_OPTIONS | {"FUZZ_CORPUS": str(CORPUS), "TMPDIR": scratch},
            stdout=output, stderr=output).returncode
    text = log.read_text(errors="replace")
    done = re.search(r"^#(\d+)\s+DONE\s+cov: (\d+)", text, re.MULTILINE)
    if status == 0 and done:
        print(f"{name:<12}{int(done[1]):>13,} inputs{int(done[2]):>7,} edges   no finding",
              flush=True)
        return True
    report = [line[:200] for line in text.splitlines() if not line.startswith("#")]
    print(*report[-60:], f"{name}: FAILED; see {log}", sep="\n", flush=True)
    return False


def main(seconds, jobs, *names):
    known = sorted(path.stem.removeprefix("fuzz_")
                   for path in Path(__file__).parent.glob("fuzz_*.c"))
    if unknown := set(names) - set(known):
        sys.exit(f"no fuzz target is named {', '.join(unknown)}; there are: {', '.join(known)}")
    if not all(word.isdecimal() and int(word) for word in (seconds, jobs)):
        sys.exit("FUZZ_SECONDS and FUZZ_JOBS must be whole numbers, and at least 1")
    names = names or known
    write_dictionary()
    if "document" in names:
        seed_with_lab_configurations()
    print(f"Fuzzing {', '.join(names)}: {seconds} s each, {jobs} at a time", flush=True)
    with ThreadPoolExecutor(int(jobs)) as pool:
        clean = list(pool.map(lambda name: fuzz(name, seconds), names))
    print(f"{sum(clean)} targets clean, {clean.count(False)} failed")
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
