"""guest.py PACKAGE ARGUMENT...: runs Python with those arguments in Debian under QEMU.

The guest has Debian's kernel, systemd, what PACKAGE depends on, and no way out: its two network
cards are wired to each other. A second disk, /job, has PACKAGE and the Python of this tree. Nothing
that it writes is kept.
"""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .system import BUILD, ROOT

PACKAGES = ("linux-image-amd64 tiny-initramfs systemd-sysv udev dbus kmod iproute2 ethtool procps "
            "python3-pytest frr bpftool")
ROOT_MODULES = "virtio_pci,virtio_blk,crc32c_generic,ext4"
JOB_FILES = "setup.cfg", "vm", "tests/vm", "tests/bench", "docs"
TIME_LIMIT_S = 900
END = "guest-job ended with status "

UNIT = f"""\
[Unit]
SuccessAction=poweroff-force
FailureAction=poweroff-force
[Service]
Type=oneshot
ExecStart=sh -c 'mount /dev/vdb /job && cd /job && sh ./run; echo "{END}$?"'
StandardOutput=file:/dev/ttyS0
StandardError=inherit
"""


def run(*words: object) -> str:
    return subprocess.run(list(map(str, words)), check=True, text=True,
                          stdout=subprocess.PIPE).stdout


def make_disk(tree: Path, disk: Path, size: str) -> None:
    run("mke2fs", "-q", "-F", "-t", "ext4", "-d", tree, disk, size)


def dependencies(package: Path) -> list[str]:
    fields = run("dpkg-deb", "--show", "--showformat", "${Depends}", package)
    return [each.split()[0] for each in fields.split(",")]


def build_system(directory: Path, packages: list[str]) -> None:
    print("Building the guest's disk, once.", flush=True)
    with tempfile.TemporaryDirectory(dir=directory.parent) as scratch:
        tree, made = Path(scratch, "root"), Path(scratch, "made")
        run("mmdebstrap", "--quiet", "--variant=apt", f"--include={','.join(packages)}",
            "bookworm", tree)
        kernel = max((tree / "boot").glob("vmlinuz-*"))
        run("chroot", tree, "mktirfs", "-m", "no", "-M", "no", f"--include-modules={ROOT_MODULES}",
            "-o", "/initrd", kernel.name.removeprefix("vmlinuz-"))
        (tree / "job").mkdir()
        (tree / "etc/hostname").write_text("guest\n")
        (tree / "etc/systemd/system/guest-job.service").write_text(UNIT)
        made.mkdir()
        shutil.copy(kernel, made / "kernel")
        shutil.copy(tree / "initrd", made)
        make_disk(tree, made / "disk", "2G")
        made.rename(directory)


def system_for(package: Path) -> Path:
    packages = sorted({*PACKAGES.split(), *dependencies(package)})
    directory = BUILD / "vm" / hashlib.sha256(repr((packages, UNIT)).encode()).hexdigest()[:12]
    if not directory.exists():
        shutil.rmtree(directory.parent, ignore_errors=True)
        directory.parent.mkdir()
        build_system(directory, packages)
    return directory


def make_job(scratch: Path, package: Path, arguments: list[str]) -> Path:
    job = scratch / "job"
    (job / "build").mkdir(parents=True)
    subprocess.run(["cp", "-a", "--parents", *JOB_FILES, job], cwd=ROOT, check=True)
    shutil.copy(package, job / "mplsted.deb")
    if (BUILD / "bench").exists():
        shutil.copytree(BUILD / "bench", job / "build/bench")
    (job / "build/mplsted").symlink_to("/usr/sbin/mplsted")
    (job / "build/mplstectl").symlink_to("/usr/bin/mplstectl")
    (job / "run").write_text(f"MPLSTED_GUEST=1 python3 {shlex.join(arguments)}\n")
    make_disk(job, scratch / "job.img", "64M")
    return scratch / "job.img"


def has_kvm() -> bool:
    """Without the processor's help, /dev/kvm may be PVM, under which Debian's kernel hangs."""
    in_hardware = {"vmx", "svm"} & set(Path("/proc/cpuinfo").read_text().split())
    return bool(in_hardware) and os.access("/dev/kvm", os.R_OK | os.W_OK)


def qemu(system: Path, job: Path) -> list[str]:
    accelerator = "kvm" if has_kvm() else "tcg"
    words = ["qemu-system-x86_64", "-accel", accelerator, "-cpu", "max", "-smp", "2", "-m", "3G",
             "-nodefaults", "-no-reboot", "-display", "none", "-serial", "stdio",
             "-kernel", str(system / "kernel"), "-initrd", str(system / "initrd"), "-append",
             "root=/dev/vda rw console=ttyS0 quiet loglevel=1 panic=-1 mitigations=off "
             "systemd.show_status=0 systemd.mask=getty.target "
             "systemd.wants=guest-job.service"]
    for disk in system / "disk", job:
        words += ["-drive", f"file={str(disk).replace(',', ',,')},if=virtio,format=raw,snapshot=on"]
    for card in "a", "b":
        words += ["-netdev", f"hubport,id={card},hubid=0",
                  "-device", f"virtio-net-pci,netdev={card},romfile="]
    return words


def run_in_guest(package: Path, arguments: list[str]) -> int:
    """Passes on what the job prints, and returns its exit status."""
    system, status = system_for(package), None
    with tempfile.TemporaryDirectory(prefix="guest-") as scratch:
        command = qemu(system, make_job(Path(scratch), package, arguments))
        with subprocess.Popen(["timeout", "--foreground", str(TIME_LIMIT_S), *command], text=True,
                              errors="replace", stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE) as machine:
            for line in machine.stdout or ():
                if ended := re.search(END + r"(\d+)", line):
                    status = int(ended[1])
                else:
                    print(line, end="", flush=True)
    if status is None:
        print("The guest stopped before its job had ended.", file=sys.stderr)
    return 1 if status is None else status


if __name__ == "__main__":
    sys.exit(run_in_guest(Path(sys.argv[1]), sys.argv[2:]))
