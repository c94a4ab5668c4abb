"""Sampling and targets, for every benchmark."""

import math
import statistics
from dataclasses import dataclass


@dataclass
class Target:
    name: str
    value: float
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def met(self):
        return self.at_least <= self.value <= self.at_most

    def __str__(self):
        bounds = " and ".join(f"{words} {bound:g}" for words, bound in (
            ("at least", self.at_least), ("at most", self.at_most)) if math.isfinite(bound))
        verdict = f"   {bounds}: {'met' if self.met else 'MISSED'}" if bounds else ""
        return f"  {self.name:<44}{self.value:8.2f}{verdict}"


def interleaved_medians(cases, rounds, unit, warm_up_rounds=3):
    """Samples each of `cases`, a dict of functions, in turn, so that drift falls on all alike.

    Prints each one's median and quartiles, and returns the medians in the same order with a Target
    for their steadiness: on a busy machine any ratio can be met or missed by chance.
    """
    samples = {name: [] for name in cases}
    for _ in range(warm_up_rounds + rounds):
        for name, sample in cases.items():
            samples[name].append(sample())
    medians, spreads = [], []
    for name, values in samples.items():
        low, median, high = statistics.quantiles(values[warm_up_rounds:])
        print(f"  {name:<44}{median:8.0f}   {unit} (quartiles {low:.0f} to {high:.0f})")
        medians.append(median)
        spreads.append(high / low)
    return medians, Target("noise: worst upper quartile / lower", max(spreads), at_most=1.25)
