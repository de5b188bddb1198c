"""``analyze``: what the paper says about an instance."""

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from partlll._choices import Task
from partlll._phrases import with_flags
from partlll._runs.summary import describe_instance
from partlll.cli._groups import Keywords
from partlll.cli._options import BobFile, File, options_from
from partlll.cli._terminal import Terminal, aligned, printable

if TYPE_CHECKING:
    from partlll._instances.origin import Origin

_PARAMETERS = {
    "N": "shared variables",
    "M": "bad events",
    "p": "greatest probability of one",
    "D": "the most others that one depends on",
    "h": "most shared variables in one",
    "lambda": "e·p·(D+1)",
    "A": "M·p/(1 − λ)",
}
_NO_GUARANTEE = (
    "Without a guarantee, a run may still take few bits, or prove that there is no solution. "
    "`partlll compare` measures each rule."
)


def _number(value: float) -> str:
    return f"{value:,.0f}" if isinstance(value, int) or value >= 1000 else f"{value:.4g}"


def _verdict(test: dict[str, Any]) -> str:
    if test["margin"] is None:
        return f"{'applies' if test['applies'] else 'does not apply'}: {test['condition']}"
    if test["applies"]:
        return f"applies: {test['condition']}, at {test['margin']:.3g} of the limit"
    if not test.get("exact", True):
        return f"not shown: {test['condition']}; a bound is {test['margin']:,.4g} times the limit"
    return f"misses by a factor of {test['margin']:,.4g}: {test['condition']}"


def _paper_rows(analysis: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if "paper" in analysis and analysis["color_budget"] is not None:
        yield "colors", f"{analysis['color_budget']:,} allowed"
    if paper := analysis.get("paper"):
        yield "paper", f"q = {paper['palettes']:,}, ξ = {paper['xi']:g}, L = {paper['load']:,}"
        fits = "fit" if paper["fits"] else "do not fit; --fit looks for others"
        yield "", f"these need {paper['colors']:,} colors, and {fits}"
        if (following := paper["next_degree"]) is not None:
            where = "this Δ" if following == analysis["max_degree"] else f"Δ = {following:,} next"
            safe = f"every Δ from {paper['safe_degree']:,}"
            yield "", f"the paper's own constants fit at {where}, and at {safe}"
    for key, value in (analysis["lll"] or {}).items():
        if key in _PARAMETERS and value is not None:
            is_bound = key in ("D", "lambda") and not analysis["lll"]["exact"]
            meaning = ("a bound on " if is_bound else "") + _PARAMETERS[key]
            yield key.replace("lambda", "λ"), f"{_number(value):<12}  {meaning}"
    for name in ("theorem", "corollary"):
        if analysis.get(name):
            yield name, _verdict(analysis[name])
    rule = "--method paper" if "paper" in analysis else "--strategy resample"
    for name, bound in (analysis["expected"] or {}).items():
        yield name, f"at most {_number(bound)} expected, under {rule}"


def _analysis_rows(
    analysis: dict[str, Any], origins: Sequence["Origin"]
) -> Iterator[tuple[str, str]]:
    yield "instance", describe_instance(analysis)
    yield from (("read as", origin.describe()) for origin in origins)
    yield from _paper_rows(analysis)
    if analysis["obstacle"]:
        yield "unsolvable", analysis["obstacle"]
        return
    is_proved = analysis["expected"] is not None
    if (bits := analysis["handover_bits"]) is not None:
        yield "handover", f"{bits:,} bits on this split (seed {analysis['seed']})"
        if (refuted := analysis["refuted_handover_bits"]) != bits and not is_proved:
            yield "", f"{refuted:,} if there is no solution to send back"
    rules = filter(None, [analysis["auto"], analysis["auto_next"]])
    yield "auto", f"starts with {', and may switch to '.join(rules)}"
    if not is_proved:
        yield "note", _NO_GUARANTEE


def analyze(
    file: File,
    keywords: Annotated[Keywords, Task.ANALYZE],
    bob_file: BobFile = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> int:
    """Show what the paper guarantees for an instance, without solving it.

    It gives the parameters of the Lovász Local Lemma, whether they meet the paper's condition, the
    bounds that follow, and what it would cost to send one share whole.

    $ partlll analyze data/sparse.cnf
    """
    options = options_from(Task.ANALYZE, keywords, Terminal(quiet=False), [file, bob_file])
    from partlll._api.inputs import take_in
    from partlll._experiments import analysis

    given, options = take_in(file, bob_file, options)
    found = analysis.analyze(given, options)
    found["obstacle"] = found["obstacle"] and with_flags(found["obstacle"])
    lines = map(printable, aligned(_analysis_rows(found, given.instance.origins)))
    typer.echo(json.dumps(found, indent=1) if as_json else "\n".join(lines))
    return 0
