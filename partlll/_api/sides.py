"""From one side's share, its choices and any public file, to what a run against a peer takes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from partlll._api.inputs import Given, gather
from partlll._api.settings import make_settings
from partlll._choices import Coins, ProblemName
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.graph import Graph, label_key
from partlll._instances.instance import Instance, Labels
from partlll._instances.joining import over_labels
from partlll._instances.list_coloring import ListColoring
from partlll._protocols.agreement.privacy import check_ownership
from partlll._protocols.parameters import PublicParameters, Settings
from partlll._protocols.problems import build_problem, check_share
from partlll._protocols.table import EDGES, flag_for
from partlll._protocols.user_turns import is_own
from partlll._runs.local import settings_for
from partlll._runs.remote import OwnChoices
from partlll._runs.seeds import public_seed
from partlll.formats._instances.source import as_instance
from partlll.formats._stored.public import parse_public, stored_settings
from partlll.formats._text.loading import load
from partlll.formats._text.reading import Reading


def load_public(path: str | None, reading: Reading) -> PublicParameters | None:
    if path is None:
        return None
    plain = Reading(notify=reading.notify, keywords=reading.keywords)
    return parse_public(load(path, plain), ordered=True)


def settle_settings(stated: PublicParameters | None, chosen: Mapping[str, Any]) -> Settings:
    """The ``chosen`` keywords of ``make_settings``, over those of the public file."""
    if stated is None:
        return make_settings(**chosen)
    if chosen.get("max_degree", stated.max_degree) != stated.max_degree:
        raise InputError('with --public, state Δ there as "max_degree", not with --max-degree')
    inherited: dict[str, Any] = dict(stored_settings(stated))
    if "eps" in chosen:
        inherited.pop("budget", None)
    elif "budget" in chosen or "budget" in inherited:
        inherited.pop("eps", None)
    settings = make_settings(**(inherited | dict(chosen)))
    if is_own(name := settings.rule_name(stated.problem)) and settings.maker is None:
        raise InputError(
            f"the public file names the protocol {name}, but code is loaded only when you ask for "
            f"it: give --{flag_for(stated.problem)} MODULE:NAME"
        )
    return settings


def settle_coins(
    stated: PublicParameters | None, coins: Coins | None, seed: int | None
) -> int | None:
    """The public seed, if there is one."""
    if coins is Coins.PRIVATE:
        return None
    if stated is not None and stated.seed is not None:
        return stated.seed
    if coins is Coins.PUBLIC and seed is None:
        raise InputError(
            '--coins public needs the same --seed on both sides, or a "public_seed" in the '
            "public file"
        )
    return None if coins is None or seed is None else public_seed(seed, coins)


def _with_own_labels(labels: Labels, own: Labels) -> Labels:
    """A file has labels as text, and a Python caller wants its own objects back."""
    if isinstance(labels, range):
        return labels
    by_text = {label_key(label): label for label in own}
    return [by_text.get(label_key(label), label) for label in labels]


def _over_public(instance: Any, public: PublicParameters) -> Instance:
    if isinstance(instance, Formula):
        return instance.over(public.labels)
    labels = _with_own_labels(public.labels, instance.labels)
    if isinstance(instance, EdgeColoring):
        instance = instance.graph
    elif isinstance(instance, ListColoring):
        instance = Graph(instance.labels, instance.edges, origins=instance.origins)
    return as_instance(over_labels(instance, labels), public.lists)


def _check(instance: Instance, public: PublicParameters, own: OwnChoices) -> None:
    """Refuse a share that alone contradicts the public parameters."""
    if public.listed or public.problem in EDGES:
        check_share(share := instance.share(), public)
        check_ownership(public, share, own.role)


def read_side(
    share: Any,
    stated: PublicParameters | None,
    settings: Settings,
    own: OwnChoices,
    *,
    seed: int | None,
    problem: ProblemName | None,
    lists: Any,
    reading: Reading,
    variables: int | None = None,
) -> tuple[Given, PublicParameters]:
    """This side's share, a path or a Python value, and the public parameters with ``seed``."""
    if stated is not None:
        if problem not in (None, stated.problem):
            raise InputError(f"the public file is for {stated.problem}, not {problem}")
        problem = stated.problem
        if stated.lists is not None:
            if lists is not None:
                raise InputError("the public file has the colors; leave out --lists and --colors")
            lists = len(stated.lists.names) or 1
    reading = reading._replace(multigraph=settings.multigraph, bipartite=settings.bipartite)
    given = gather(
        [share], problem, lists=lists, variables=variables, reading=reading, is_share=True
    )
    instance = given.instance
    if instance.name in EDGES and settings.private_variables:
        raise InputError("--private-variables does not apply to edge coloring")
    if instance.name not in EDGES and settings.max_degree is not None:
        raise InputError("--max-degree belongs to edge coloring")
    public = stated or PublicParameters.unlisted(instance.name, settings)
    public = replace(public, settings=settings_for(instance, settings), seed=seed)
    try:
        if public.listed:
            instance = _over_public(instance, public)
        elif isinstance(instance, ListColoring) and instance.lists.rows is None:
            public = replace(public, lists=instance.lists)
        _check(instance, public, own)
    except InputError as error:
        files = "".join(f"{origin.file}: " for origin in given.instance.origins)
        raise InputError(f"{files}{error}") from None
    build_problem(public)  # refuses settings that no run could use, before the peer is called
    return given._replace(instance=instance), public
