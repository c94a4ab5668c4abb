"""The faults. Each begins on a settled network, and has been mended when its function returns.

Where one sleeps, that is how long the fault lasts.
"""

import errno
import json
import signal
import time

from vm import BUILD, wait_for

from .network import ENTRIES_MAX, FILLERS

DAY_S = 86400
FAULTS = []


def fault(hitless):
    def register(function):
        function.hitless = hitless
        FAULTS.append(function)
        return function

    return register


@fault(hitless=False)
def link_flaps(network, random):
    link = random.choice(network.links)
    for _ in range(random.randint(1, 4)):
        random.choice([link.cut, link.silence])()
        time.sleep(random.uniform(0, 2))
        link.mend()
        time.sleep(random.uniform(0, 1))


@fault(hitless=False)
def router_dies(network, random):
    router = random.choice([each for each in network.routers if not each.is_head])
    links = [end.link for end in router.interfaces]
    router.kill()
    for link in links:
        link.cut()
    router.run(*router.agent_command("--cleanup"))
    time.sleep(random.uniform(0, 5))
    for link in links:
        link.mend()
    router.start()


@fault(hitless=True)
def agent_restarts(network, random):
    router = random.choice(network.routers)
    if random.random() < 0.5:
        router.kill()
    else:
        assert router.stop() == 0
    time.sleep(random.uniform(0, 3))
    router.start()


@fault(hitless=True)
def configuration_changes(network, random):
    network.set_fillers(random.randint(FILLERS // 2, FILLERS))
    network.head.change()
    for tunnel in network.head.tunnels[0], *random.sample(network.head.tunnels[1:], 5):
        tunnel["ietf-te-mpls:bandwidth-mpls"]["set-bandwidth"] = str(random.randint(1, 5000))
        network.head.run(
            "curl", "--fail-with-body", "--unix-socket", network.head.socket_file, "-X", "PUT",
            "-H", "Content-Type: application/yang-data+json",
            "-d", json.dumps({"ietf-te:tunnel": [tunnel]}),
            f"http://localhost/restconf/data/ietf-te:te/tunnels/tunnel={tunnel['name']}")


@fault(hitless=True)
def messages_are_lost(network, random):
    links = random.sample(network.links, 4)
    for link in links:
        network.lose_rsvp(link, True)
    configuration_changes(network, random)
    time.sleep(random.uniform(2, 6))
    for link in links:
        network.lose_rsvp(link, False)


@fault(hitless=False)
def lsps_are_preempted(network, random):
    """A tunnel of the best priority fills the link that the others leave the head end by."""
    head = network.head
    before = head.tunnel_state("t0")["path"]
    neighbor = next(each for each in network.routers if each.address == before[1])
    head.tunnel("greedy", neighbor, kbps=head.to(neighbor).link.kbps).update(
        {"setup-priority": 0, "hold-priority": 0})
    head.change()
    wait_for(lambda: head.tunnel_path("t0") not in ([], before), "a victim to move")
    head.tunnels.pop()
    head.change()


@fault(hitless=True)
def agent_is_killed_in_an_apply(network, random):
    head = network.head
    old = list(head.tunnels)
    started = time.monotonic()
    head.change()
    takes_s = time.monotonic() - started
    del head.tunnels[random.randint(2, len(old) - 1):]
    for number in range(20):
        head.tunnel(f"new{number}", network.tail, kbps=1)
    client = head.spawn(BUILD / "mplstectl", "--run-dir", head.run_dir, "apply", head.change_file())
    time.sleep(random.uniform(0.2, 1.3) * takes_s)
    head.kill()
    accepted = client.wait() == 0
    head.start()
    allowed = [head.tunnels] if accepted else [head.tunnels, old]
    assert head.tunnel_names() in [{each["name"] for each in tunnels} for tunnels in allowed]
    head.tunnels[:] = old
    head.change()


@fault(hitless=True)
def disk_fills(network, random):
    """A change is refused where the disk is full, and LSPs come and go there all the same."""
    router = random.choice(network.routers[1:])
    ballast = router.run_dir / "ballast"
    try:
        ballast.write_bytes(bytes(8 << 20))
    except OSError as error:
        assert error.errno == errno.ENOSPC
    assert "No space left" in router.change(check=False).stderr
    configuration_changes(network, random)
    time.sleep(random.uniform(0, 3))
    ballast.unlink()


@fault(hitless=True)
def netlink_overruns(network, random):
    router = random.choice(network.routers)
    before = router.log().count("notifications were lost")
    with router.awake:
        router.agent.send_signal(signal.SIGSTOP)
        try:
            router.ip(*(f"link set lo alias {number}" for number in range(35_000)))
        finally:
            router.agent.send_signal(signal.SIGCONT)
    wait_for(lambda: router.log().count("notifications were lost") > before, "the overrun")


@fault(hitless=True)
def maps_fill(network, random):
    """More tunnels than both ways through the middle have entries for."""
    head, count = network.head, len(network.head.tunnels)
    for number in range(3 * ENTRIES_MAX):
        head.tunnel(f"more{number}", network.tail, kbps=1)
    head.change()
    wait_for(lambda: "label" in json.dumps([each.get("reason") for each in
                                            head.show("tunnels")["tunnels"]]), "a refusal")
    time.sleep(random.uniform(0, 3))
    del head.tunnels[count:]
    head.change()


@fault(hitless=True)
def wall_clock_steps(network, random):
    router = random.choice(network.routers)
    router.set_clock(random.randint(-30 * DAY_S, 30 * DAY_S))
    time.sleep(2)
    configuration_changes(network, random)
    if random.random() < 0.5:
        router.kill()
        router.start()
