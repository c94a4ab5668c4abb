"""run.py MINUTES [FAULT...]: soaks real agents under traffic. SOAK_SEED sets the seed."""

import os
import sys
import time
from random import Random

from vm import Lab

from .faults import FAULTS
from .network import Network


def endure(network, fault, random):
    started = time.monotonic()
    print(f"{fault.__name__:<30}", end="", flush=True)
    with network.traffic() as streams:
        fault(network, random)
        network.settle()
    lost, sent = sum(each.lost for each in streams), sum(each.sent for each in streams)
    print(f"{time.monotonic() - started:4.0f} s, {lost} of {sent} lost")
    assert not any(stream.duplicated or stream.corrupt for stream in streams), streams
    assert not (fault.hitless and lost), streams


def main(minutes, names):
    seed = int(os.environ.get("SOAK_SEED", 1))
    random, count = Random(seed), 0
    faults = [each for each in FAULTS if each.__name__ in names] if names else FAULTS
    if len(faults) < len(names):
        sys.exit(f"the faults are {', '.join(each.__name__ for each in FAULTS)}")
    print(f"SOAK_SEED={seed}")
    with Lab() as lab:
        network = Network(lab)
        try:
            with network.running():
                network.settle()
                end = time.monotonic() + 60 * minutes
                while time.monotonic() < end:
                    for fault in random.sample(faults, len(faults)):
                        endure(network, fault, random)
                        count += 1
        except Exception:
            print(f"\n{lab.logs()}\nSOAK_SEED={seed} failed", file=sys.stderr)
            raise
    print(f"{count} faults and {network.audits} audits of the maps: passed")


if __name__ == "__main__":
    main(float(sys.argv[1]), sys.argv[2:])
