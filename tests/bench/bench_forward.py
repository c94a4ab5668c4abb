"""What a hop costs, against a bare XDP redirect and the kernel's IPv4 forwarding."""

from random import Random

from . import lsp_rings
from .measure import Target, interleaved_medians
from .ring import Ring


def run(lab):
    ours = {
        "swap": lsp_rings.swap(lab),
        "swap, of 100,000 labels": lsp_rings.many_swaps(lab, Random(1)),
        "ECMP swap": lsp_rings.ecmp_swap(lab),
        "pop": lsp_rings.pop(lab),
        "push, then pop": lsp_rings.push_and_pop(lab),
        "swap onto a bypass, then pop": lsp_rings.bypass_and_pop(lab),
    }
    rings = {"bare XDP redirect": Ring.bare_redirect(lab),
             "kernel IPv4 forwarding": Ring.kernel_ipv4(lab), **ours}
    medians, steadiness = interleaved_medians(
        {name: ring.steady_ns_per_hop for name, ring in rings.items()}, rounds=41, unit="ns a hop")
    for ring in ours.values():
        ring.assert_every_hop_counted()

    redirect, kernel, swap, many, ecmp, pop, push_pop, bypass_pop = medians
    # A label that is added must come off again, so every other hop of those two rings is a pop.
    push, bypass = 2 * push_pop - pop, 2 * bypass_pop - pop
    return [Target("swap rate / bare redirect's", redirect / swap, at_least=0.9),
            Target("swap rate / kernel's", kernel / swap, at_least=4.5),
            Target("rate with 100,000 labels / kernel's", kernel / many, at_least=2.5),
            Target("push rate / kernel's", kernel / push, at_least=2),
            Target("rate onto a bypass / kernel's", kernel / bypass, at_least=2),
            Target("ECMP swap rate / kernel's", kernel / ecmp, at_least=2),
            steadiness]
