"""The QEMU guest itself as a router of the lab, whose agent is the package's, under systemd."""

import os
from pathlib import Path
from typing import Optional

from .config import Json
from .link import Interface
from .router import Router
from .system import LabError, wait_for


class ServiceRouter(Router):
    isolated = False

    def __init__(self, number: int, directory: Path, bpffs: Path, core: list[Interface],
                 router_id: str = "") -> None:
        if not os.environ.get("MPLSTED_GUEST"):
            raise LabError("this would change the machine itself; use `make test-vm`")
        super().__init__(number, directory, bpffs, core, router_id)
        self.config_file = Path("/etc/mplsted/mplsted.json")
        self.run_dir = Path("/run/mplsted")
        self.socket_file = self.run_dir / "mplsted.sock"
        self.bpf_dir = Path("/sys/fs/bpf/mplsted")

    def systemctl(self, *words: object) -> str:
        return self.run("systemctl", *words, "mplsted", timeout_s=120).stdout.strip()

    def unit(self, name: str) -> str:
        return self.systemctl("show", "--value", "--property", name)

    def launch(self, document: Optional[Json] = None) -> None:
        self.write_config(document)
        self.systemctl("start")

    @property
    def running(self) -> bool:
        return self.unit("ActiveState") == "active"

    def log(self) -> str:
        return self.run("journalctl", "--unit", "mplsted", "--lines", 60, "--output", "cat").stdout

    def finish(self) -> list[str]:
        if self.running:
            self.ctl("shutdown")
            wait_for(lambda: self.unit("ActiveState") == "inactive", "the agent to end")
        return []

    def close(self) -> None:
        self.run("ip", "-force", "-batch", "-", check=False, stdin="".join(
            [f"link delete {each.name}\n" for each in self.interfaces] +
            [f"address delete {prefix} dev lo\n" for prefix in self.prefixes]))
        self.config_file.unlink(missing_ok=True)
        super().close()
