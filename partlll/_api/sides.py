"""From one side's share, its choices and any public file, to what a run against a peer takes."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from partlll._api.inputs import take_in
from partlll._choices import Coins, Need, ProblemName, Task
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.graph import Graph
from partlll._instances.identity import keyed, label_key, text_key
from partlll._instances.instance import Instance, Labels
from partlll._instances.joining import over_labels
from partlll._instances.list_coloring import ListColoring
from partlll._instances.origin import blaming
from partlll._instances.terms import moved_pairs
from partlll._palette import OfDegree, vertex_colors
from partlll._phrases import Option, phrase
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.table import is_own, rule_option
from partlll._runs.options import Options
from partlll._runs.seeds import public_seed
from partlll._runs.venue import Given
from partlll.formats._readers.source import as_instance
from partlll.formats._stored.public import parse_public, stored_settings
from partlll.formats._text.loading import load
from partlll.formats._text.reading import Reading

Warn = Callable[[str], None]


def load_public(path: str | os.PathLike[str] | None, warn: Warn) -> PublicParameters | None:
    return None if path is None else parse_public(load(path, Reading(notify=warn)), ordered=True)


def side_options(
    role: Any, keywords: Mapping[str, Any], stated: PublicParameters | None, warn: Warn
) -> Options:
    """The user's ``keywords``, over the settings of any public file."""
    if role not in ("alice", "bob"):
        raise InputError(f'the role is "alice" or "bob", not {role!r}')
    if stated is not None and stated.is_sitting:
        raise InputError("the public file is that of a sitting, and serves only to replay it")
    inherited = {} if stated is None else stored_settings(replace(stated, slots=None))
    options = replace(Options.of(Task.PARTY, keywords, warn, inherited=inherited), role=role)
    if options.coins is Coins.PUBLIC and _public_seed(stated, options) is None:
        needs = phrase("{coins=public} needs the same {seed} on both sides, ")
        raise InputError(needs + 'or a "public_seed" in the public file')
    if stated is None:
        return options
    if options.settings.max_degree not in (None, stated.max_degree):
        raise InputError(
            phrase('with {public}, state Δ there as "max_degree", not with {max_degree=}')
        )
    if is_own(name := options.settings.rule_name(stated.problem)) and not options.settings.maker:
        raise InputError(
            f"the public file names the protocol {name}, but code is loaded only when you ask for "
            + phrase("it: give {}", Option(rule_option(stated.problem), "MODULE:NAME"))
        )
    return options


def _public_seed(stated: PublicParameters | None, options: Options) -> int | None:
    if options.coins is not Coins.PRIVATE and stated is not None and stated.seed is not None:
        return stated.seed
    return (
        None if options.seed is None else public_seed(options.seed, options.coins or Coins.PRIVATE)
    )


def _with_own_labels(labels: Labels, own: Instance, fold: bool | None) -> Labels:
    """The public list has labels as text, and this side wants its own spelling or objects back."""
    if isinstance(labels, range):
        return labels
    by_key, key_of = {label_key(label): label for label in own.labels}, text_key(fold)
    listed = keyed(labels, lambda given: key_of(str(given))) if own.origins else labels
    return [by_key.get(label_key(label), label) for label in listed]


def _with_public_bars(graph: EdgeColoring, labels: Labels) -> EdgeColoring:
    """Its bars by places in the public list. A vertex that is not there has no edge anywhere."""
    if graph.terms is not None:
        listed = {label_key(label): place for place, label in enumerate(labels)}
        places = np.array([listed.get(label_key(label), -1) for label in graph.labels], np.int64)
        graph.terms = replace(graph.terms, barred=moved_pairs(graph.terms.barred, places))
    return graph


def _over_public(instance: Any, public: PublicParameters) -> Instance:
    if isinstance(instance, Formula):
        return instance.over(public.labels)
    labels = _with_own_labels(public.labels, instance, public.settings.fold_labels)
    if isinstance(instance, EdgeColoring):
        instance = _with_public_bars(instance, labels).graph
    elif isinstance(instance, ListColoring):
        instance = Graph(instance.labels, instance.edges, origins=instance.origins)
    return as_instance(over_labels(instance, labels), public.lists)


def _agreed_colors(colors: OfDegree, stated: PublicParameters | None) -> int:
    """The parties do not search for Δ: an edge that both hold would count twice, unnoticed."""
    if stated is not None and stated.max_degree is not None:
        return vertex_colors(colors, stated.max_degree)
    remedy = (
        phrase("{max_degree=} on both sides")
        if stated is None
        else '"max_degree" in the public file'
    )
    cause = "{} needs Δ of both shares together, which one side cannot know: give {}, or a number"
    raise InputError(phrase(cause + " of colors", Option("colors", str(colors)), remedy))


def read_side(
    share: Any, stated: PublicParameters | None, options: Options
) -> tuple[Given, Options]:
    """This side's share, with the public parameters; and the options that have an effect on it."""
    if stated is not None:
        if options.problem not in (None, stated.problem):
            raise InputError(f"the public file is for {stated.problem}, not {options.problem}")
        options = replace(options, problem=stated.problem)
        if stated.lists is not None:
            if options.lists is not None or options.colors is not None:
                raise InputError(
                    phrase("the public file has the colors; leave out {lists} and {colors}")
                )
            options = replace(options, colors=len(stated.lists.names) or 1)
    if isinstance(options.colors, OfDegree):
        options = replace(options, colors=_agreed_colors(options.colors, stated))
    is_listed = stated is not None and stated.listed
    known = {Need.TWO_SHARES: not is_listed}
    if is_listed and options.problem is ProblemName.SAT:  # then no names are compared
        known |= {Need.SPELLING: False, Need.ANOTHER_SHARE: False}
    given, options = take_in(share, None, options, known)
    instance, settings = given.instance, options.settings.with_values(given.instance.traits)
    public = stated or PublicParameters.unlisted(instance.name, settings)
    seed, by_id = _public_seed(stated, options), options.read.id is not None
    public = replace(public, settings=settings, seed=seed, by_id=by_id)
    public = replace(public, is_schedule=False, slots=None)  # whatever an earlier run's file says
    if options.read.is_schedule:  # to find the common vertices is part of that
        slots, settings = options.read.slots, replace(settings, show_common=True)
        public = replace(public, settings=settings, is_schedule=True, slots=slots and slots.digest)
    if public.listed:
        with blaming(instance.origins):
            instance = _over_public(instance, public)
    elif isinstance(instance, ListColoring) and instance.lists.rows is None:
        public = replace(public, lists=instance.lists)
    return given._replace(instance=instance, public=public), options
