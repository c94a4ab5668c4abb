"""A swap against the kernel's own MPLS, in the guest. Without KVM its times are emulated."""

import subprocess

from vm import BUILD, Lab, guest

from . import lsp_rings
from .measure import Target, interleaved_medians
from .ring import Ring


def measure_inside():
    subprocess.run(["dpkg", "--install", "mplsted.deb"], check=True, capture_output=True)
    with Lab() as lab:
        (swap, kernel), _ = interleaved_medians({
            "swap": lsp_rings.swap(lab).ns_per_hop,
            "the kernel's MPLS": Ring.kernel_mpls(lab).ns_per_hop,
        }, rounds=21, unit="ns a hop")
    print(Target("swap rate / the kernel's", kernel / swap))


def run(lab):
    """There is no target."""
    print("  with KVM" if guest.has_kvm() else "  emulated", flush=True)
    assert guest.run_in_guest(max(BUILD.glob("mplsted_*.deb")), ["-m", __name__]) == 0
    return []


if __name__ == "__main__":
    measure_inside()
