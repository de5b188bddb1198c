"""A run in a few lines for a person, as pairs of a heading and its text."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from partlll._phrases import phrase
from partlll.formats._text.loading import counted

if TYPE_CHECKING:
    from partlll._instances.origin import Origin

Facts = dict[str, Any]
Lines = Iterator[tuple[str, str]]

# A rule that is not listed goes by its name alone.
_RULES = {
    "resample": "resample: the paper's protocol",
    "walk": "walk: a heuristic",
    "veto": "veto: vertices try public colors, and each side may refuse them",
    "refine": "refine: proposals and counterexamples, a heuristic",
    "negotiate": "negotiate: each side solves its own share in turn, a heuristic",
    "reconcile": "reconcile: one party sent what the other could not guess",
    "claims": "quotas and claims: a heuristic",
    "schedule": "schedule: quotas and claims around bars and fixed edges, a heuristic",
    "handover": "handover: one party sent its share",
    "sitting": "sitting: only the asker gets the answers, so these bits are not those of solve",
    "deterministic": "deterministic: 2Δ − 1 colors, with no coins",
    "disjoint": "disjoint palettes: nothing to send",
    "distinct": "a color for each vertex, since Q ≥ n: nothing to send",
    "setup": "none: the run ended during set-up",
}
_ANSWERS = {"solved": "yes", "unsatisfiable": "no", "unknown": "unknown"}
_UNMATCHED = {"peer_lacks": "only ours", "only_alice": "only Alice", "only_bob": "only Bob"}
_REVEALED = (
    "who those are; and for each of them the number of meetings, the barred and the fixed slots, "
    "and some other slots in use"
)
_LISTED = 200  # labels
_OPENINGS = ("setup", "quote", "estimate")  # kinds of message that are no rule's own work


def describe_instance(report: Facts) -> str:
    if "variables" in report:
        sizes = (
            f"{counted(report['variables'], 'variable')}, {counted(report['clauses'], 'clause')}"
        )
        if (occurring := report.get("occurring_variables")) is None:
            return sizes
        return f"{sizes}; only {occurring:,} of the variables occur, and which ones is public"
    edge = "hyperedge" if report["problem"] == "hypercolor" else "edge"
    sizes = f"{counted(report['vertices'], 'vertex')}, {counted(report['edges'], edge)}"
    if (degree := report.get("max_degree")) is not None:
        sizes += f", Δ = {degree:,}"
    least = report.get("degree_at_least")
    return f"{sizes}; the parties found Δ ≥ {least:,}" if least else sizes


def _result(report: Facts) -> str:
    if "questions" in report:
        if report["questions"] is None:
            return phrase("served: {}", report["reason"])
        return phrase("{}: {}", _ANSWERS[report["status"]], report["reason"])
    if report["status"] != "solved":
        return phrase("{}: {}", report["status"], report["reason"])
    if "party" not in report:
        return "solved and verified"
    verified = f"solved; {report['party']} verified this share, and the peer agrees"
    conditions = report.get("valid_if")
    return f"{verified}; valid only if {', and if '.join(conditions)}" if conditions else verified


def _graph(report: Facts) -> Lines:
    if (colors := report.get("colors")) is not None:
        if report.get("over_budget"):
            beyond = f"over the {report['color_budget']:,} that eps allows"
            yield "colors", f"{colors:,}, {beyond}: with repeated edges we found no way to fit"
        else:
            yield "colors", f"{colors:,} of {report['color_budget']:,} allowed"
    if "barred" in report:
        bars, fixed = counted(report["barred"], "bar"), counted(report["fixed"], "fixed meeting")
        yield "terms", f"{bars}, {fixed}"
    if report.get("moved") is not None:
        moved = f"{report['moved']:,} of the {counted(report['kept'], 'meeting')} in the plan"
        yield "moved", moved if report["kept"] else "nothing: no meeting had a slot to keep"
    if "palettes" in report:
        yield "constants", f"q = {report['palettes']}, ξ = {report['xi']:g}, L = {report['load']}"


def _rule(report: Facts) -> str:
    last: str = report["rule"]
    rules = [entry["rule"] for entry in report["per_round"] if entry["kind"] not in _OPENINGS]
    earlier = [rule for rule in dict.fromkeys(rules) if rule != last]
    if "questions" in report and last != "setup":
        return _RULES["sitting"] + ("" if last == "sitting" else "; the server sent his share")
    return _RULES.get(last, last) + (f", after {' and '.join(earlier)}" if earlier else "")


def _cost(report: Facts) -> Lines:
    setup = f"; set-up took {report['setup_bits']:,} of the bits" if report["setup_bits"] else ""
    if report.get("questions"):
        yield "asked", counted(report["questions"], "question")
    yield "cost", f"{counted(report['bits'], 'bit')} in {counted(report['rounds'], 'round')}{setup}"
    if handover := report["handover_bits"]:
        ratio = report["bits"] / handover
        percent = format(Decimal(f"{100 * ratio:.2g}"), "f")  # never with an exponent
        used = f"{ratio:,.2f} times that" if ratio >= 1 else f"{percent}% of that"
        took = "stopped at" if report["status"] == "unknown" else "took"
        if report["handover_is_estimate"]:
            rounded = int(Decimal(f"{handover:.2g}"))
            yield "handover", f"about {rounded:,} bits; this run {took} about {used}"
        else:
            yield "handover", f"{handover:,} bits; this run {took} {used}"
    if "wire_bytes" in report:
        yield "wire", f"{report['wire_bytes']:,} bytes, with handshake and framing"
    if report["disclosed"] is not None:
        yield "disclosed", counted(report["disclosed"], "constraint")


def _guarantee(report: Facts) -> str:
    lll, conditions = report["lll"], report["guaranteed_if"]
    if "questions" in report:
        if report["may_disclose"][1] and report["max_disclosed"][1] is None:
            return "holds: at most two of the server's handovers and 256 bits, set-up aside"
        return "none on the bits, since the server need not hand over"
    test = lll and f"e·p·(D+1) {'=' if lll['exact'] else '≤'} {lll['lambda']:.3g}"
    if not (report["guaranteed"] or conditions):
        if report["rule"] == "veto":
            return "none on the bits; it always succeeds if lists are longer than degrees"
        if lll is None and report["rule"] == "disjoint" and not report["bits"]:
            return "none is needed: this rule sends nothing"
        if lll is None:
            return "none on the bits: this cost is measured, not proved"
        if lll["lambda"] < 1:
            return f"does not apply to this rule, though {test} < 1"
        return f"{'does not apply' if lll['exact'] else 'not shown'}: {test}, and it needs < 1"
    if report["rounds"] == 0 and report["status"] == "solved":
        claim = "this rule always succeeds with 0 bits"
    elif lll is not None and lll["lambda"] < 1:
        claim = f"{test} < 1"
    else:
        claim = "this rule always succeeds, at a proved cost"
    if report["problem"] == "custom":
        conditions = ["your bound on the probability is right", *conditions]
    if conditions:
        return f"conditional: {claim}, provided that {', and that '.join(conditions)}"
    return f"holds: {claim}"


def _listing(labels: Sequence[object]) -> str:
    text = ", ".join(map(repr, labels[:_LISTED])) or "none"
    if len(labels) > _LISTED:
        text += f", and {len(labels) - _LISTED:,} more in the report"
    return text


def _matching(report: Facts) -> Lines:
    helpers, by_name = report["helper_variables"], report["matched_by"] == "name"
    text = f"by {report['matched_by']}: {counted(report['common_variables'], 'variable')} in common"
    if report.get("common_is_stated"):
        text += ", as stated; all others kept private"
    elif helpers is not None:
        text += f"; {counted(helpers, 'helper')}" + (" of ours" if "party" in report else "")
        if helpers:
            text += " kept private" if by_name else " among them"
    yield "matched", text
    if merged := report.get("look_alikes_merged"):
        yield "alike", f"{counted(merged, 'pair')} of names that look alike, merged"
    if apart := report.get("look_alikes"):
        text = f"{counted(apart, 'pair')} of names that look alike, kept apart"
        yield "alike", text if merged else phrase("{}; see {fold_labels=True}", text)


def _agreed(report: Facts) -> Lines:
    if report.get("labels") == "folded":
        text = "folded: case, spacing and a final .0 do not count, unless {exact_labels=True}"
        yield "labels", phrase(text)
    elif "labels" in report:
        yield "labels", "exact: both sides must spell them alike"
    if (how := report.get("sides_matched_by")) is not None:
        by_place = "by position: our left side is the peer's left, whatever their names"
        yield "sides", "by the columns' names" if how == "name" else by_place
    if "common_edges" in report:
        yield "in common", counted(report["common_edges"], "edge")
    if "common_vertices" in report:
        yield "in common", counted(report["common_vertices"], "vertex")
        if report.get("is_schedule"):
            yield "revealed", _REVEALED
    for key, heading in _UNMATCHED.items():
        if key in report:
            yield heading, _listing(report[key])


def summarize(
    report: Facts, origins: Sequence["Origin"], core: Sequence[str], is_paired: bool
) -> Lines:
    """``core``: its clauses in words. ``is_paired``: two formulas were matched."""
    yield "result", _result(report)
    yield from (("" if place else "core", clause) for place, clause in enumerate(core))
    yield from (("read as", origin.describe()) for origin in origins)
    if "inputs" in report:
        yield "share" if "party" in report else "instance", describe_instance(report)
    if report.get("matched_by") and (is_paired or "party" in report):
        yield from _matching(report)
    yield from _agreed(report)
    yield from _graph(report)
    if report["rounds"] or report["status"] != "unsatisfiable" or "questions" in report:
        yield "rule", _rule(report)
        yield from _cost(report)
        yield "guarantee", _guarantee(report)
    is_apart = report.get("matched_by") == "name" or report.get("common_is_stated")
    if "private_variables" in report and not is_apart:
        yield "private", f"{counted(report['private_variables'], 'variable')}; which ones is public"
    if (answer := report.get("cross_check", "not run")) != "not run":
        yield "PySAT", "had no verdict yet" if answer == "undecided" else answer
    yield "time", f"{report['seconds']:.2f} s"
    if report["seed"] is not None:
        yield "seed", str(report["seed"])
