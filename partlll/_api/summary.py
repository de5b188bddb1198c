"""A run in a few lines for a person, as pairs of a heading and its text."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from partlll.formats._text.loading import counted

if TYPE_CHECKING:
    from partlll._runs.outcome import Outcome

_RULES = {
    "resample": "resample: the paper's protocol",
    "walk": "walk: a heuristic",
    "refine": "refine: proposals and counterexamples, a heuristic",
    "claims": "quotas and claims: a heuristic",
    "handover": "handover: one party sent its share",
    "disjoint": "disjoint palettes: nothing to send",
    "distinct": "a color for each vertex, since Q ≥ n: nothing to send",
    "setup": "none: the run ended during set-up",
}


def describe_instance(report: dict[str, Any]) -> str:
    if "variables" in report:
        return f"{counted(report['variables'], 'variable')}, {counted(report['clauses'], 'clause')}"
    edge = "hyperedge" if report["problem"] == "hypercolor" else "edge"
    sizes = f"{counted(report['vertices'], 'vertex')}, {counted(report['edges'], edge)}"
    degree = report.get("max_degree")
    return sizes if degree is None else f"{sizes}, Δ = {degree:,}"


def _guarantee(report: dict[str, Any]) -> str:
    lll, conditions = report["lll"], report["guaranteed_if"]
    test = lll and f"e·p·(D+1) = {lll['lambda']:.3g}"
    if not (report["guaranteed"] or conditions):
        if lll is None:
            return "none on the bits: this cost is measured, not proved"
        if lll["lambda"] < 1:
            return f"does not apply to this rule, though {test} < 1"
        return f"does not apply: {test}, and it needs < 1"
    if report["bits"] == report["setup_bits"] and report["status"] == "solved":
        claim = "this rule always succeeds with 0 bits"
    else:
        claim = f"{test} < 1" if lll else "this rule always succeeds, at a proved cost"
    return (
        f"only if {', and if '.join(conditions)}; then {claim}" if conditions else f"holds: {claim}"
    )


def _cost(report: dict[str, Any]) -> Iterator[tuple[str, str]]:
    setup = f", {report['setup_bits']:,} of them set-up" if report["setup_bits"] else ""
    yield "cost", f"{counted(report['bits'], 'bit')} in {counted(report['rounds'], 'round')}{setup}"
    if handover := report["handover_bits"]:
        share = report["bits"] / handover
        used = f"{share:.2f} times that" if share >= 1 else f"{100 * share:.2g}% of that"
        yield "handover", f"{handover:,} bits; this run took {used.replace('1e+02', '100')}"
    if "wire_bytes" in report:
        yield "wire", f"{report['wire_bytes']:,} bytes, with handshake and framing"
    yield "disclosed", counted(report["disclosed"], "constraint")


def summarize(outcome: "Outcome") -> Iterator[tuple[str, str]]:
    report, instance = outcome.report(), outcome._instance
    own = "party" in report
    if report["status"] != "solved":
        yield "result", f"{report['status']}: {report['reason']}"
    elif own:
        yield "result", f"solved; {report['party']} verified this share, and the peer agrees"
    else:
        yield "result", "solved and verified"
    if instance is not None:
        yield from (("read as", origin.describe()) for origin in instance.origins)
        yield "share" if own else "instance", describe_instance(report)
    if report.get("colors") is not None:
        yield "colors", f"{report['colors']:,} of {report['color_budget']:,} allowed"
    if "palettes" in report:
        yield "constants", f"q = {report['palettes']}, ξ = {report['xi']:g}, L = {report['load']}"
    if report["rounds"] or report["status"] != "unsatisfiable":
        first = next(
            (entry["rule"] for entry in report["per_round"] if entry["kind"] != "setup"), ""
        )
        stalled = f", after {first} stalled" if first not in ("", report["rule"]) else ""
        yield "rule", _RULES.get(outcome.rule, outcome.rule) + stalled
        yield from _cost(report)
        yield "guarantee", _guarantee(report)
    if "private_variables" in report:
        yield "private", f"{counted(report['private_variables'], 'variable')}; which ones is public"
    if report.get("cross_check", "not run") != "not run":
        yield "PySAT", report["cross_check"]
    yield "time", f"{report['seconds']:.2f} s"
    if report["seed"] is not None:
        yield "seed", str(report["seed"])
