"""Class-types and soft preemption, from the configuration to what mplstectl shows.

    r1 --- r2 --- r3
"""

from vm import networks, wait_for


def with_voice_limited(router):
    document = router.config()
    for each in document["ietf-te:te"]["ietf-te-device:interfaces"]["interface"]:
        each["ietf-rsvp-te-mpls:bandwidth-mpls-reservable"] = {
            "bc-model-rdm": {"bandwidth-mpls-constraints": {"bc-value": [100_000, 30_000]}}}
    return document


def voice(head, name, tail, priority):
    tunnel = head.tunnel(name, tail, kbps=20_000)
    tunnel["ietf-te-mpls:bandwidth-mpls"]["class-type"] = 1
    tunnel["setup-priority"] = tunnel["hold-priority"] = priority
    tunnel["ietf-rsvp-te:session-attribute"].append("ietf-te-types:soft-preemption-desired")


def test_a_class_types_limit_soft_preempts_within_the_class_and_spares_the_rest(lab):
    (r1, r2, r3), _, _ = networks.line(lab, 3)
    r2.rsvp["globals"] = {"ietf-rsvp-te:global-soft-preemption": {"soft-preemption-timeout": 300}}
    r1.tunnel("data", r3, kbps=50_000)
    voice(r1, "meek", r3, 7)
    for router in r3, r2, r1:
        router.start(with_voice_limited(router))
    r1.wait_up()
    voice(r2, "bold", r3, 1)
    r2.apply(with_voice_limited(r2))
    r2.wait_up()

    lsps = {each["name"]: each for each in r2.show("lsps")["lsps"]}
    assert {name for name, lsp in lsps.items() if lsp.get("soft-preempted")} == {"meek"}
    assert {name for name, lsp in lsps.items() if lsp.get("class-type") == 1} == {"meek", "bold"}
    [out] = [each for each in r2.show("interfaces")["interfaces"] if each["name"] == r2.to(r3).name]
    assert out["class-type-reserved-kbps"] == [50_000, 20_000]
    wait_for(lambda: "soft-preempted" in r1.log(), "the notice")
    r1.wait_up("meek")
