"""curl and mplstectl monitor on a router's control socket."""

import json
from types import SimpleNamespace

from vm.system import BUILD, wait_for

DATA = "/restconf/data"
TUNNELS = f"{DATA}/ietf-te:te/tunnels/tunnel"
# Every character that means something in a URL, XPath, JSON or XML, and one for a terminal.
ODD_NAME = "a/b,c=d %41?#'\"[<é>]\n"
ODD_NAME_SHOWN = "a/b,c=d %41?#'\"[<é>]\\x0a"


def curl(router, path, *options):
    output = router.run("curl", "--silent", "--show-error", "--include", "--globoff",
                        "--unix-socket", router.socket_file, *options,
                        f"http://localhost{path}").stdout
    head, _, body = output.partition("\n\n")
    status, *headers = head.splitlines()
    return SimpleNamespace(status=int(status.split()[1]), body=body,
                           headers=dict(header.split(": ", 1) for header in headers))


def get(router, path):
    return json.loads(curl(router, path).body)


def write(router, method, path, body=None, *headers):
    options = [word for header in headers for word in ("-H", header)]
    return curl(router, path, "-X", method, *options, *(["-d", json.dumps(body)] if body else []))


def refusal(reply):
    [error] = json.loads(reply.body)["ietf-restconf:errors"]["error"]
    return reply.status, error["error-tag"], error["error-message"]


class Monitor:
    """It is subscribed by the time that it has been made."""

    def __init__(self, router, *options):
        self._log = router.directory / f"monitor{len(options)}.log"
        router.spawn(BUILD / "mplstectl", "--run-dir", router.run_dir, "monitor", *options,
                     log=self._log)
        wait_for(lambda: "Waiting" in self._log.read_text(), "a subscription")

    def lines(self):
        return self._log.read_text().split("\n")[1:-1]

    def wait(self, **members):
        return wait_for(lambda: next((each for each in map(json.loads, self.lines())
                                      if members.items() <= each.items()), None), str(members))
