"""Both parties in one process."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from partlll._choices import Coins
from partlll._engine.clock import Clock
from partlll._engine.contract import PrivateParameters, Problem, Role
from partlll._engine.conversation import Conversation
from partlll._engine.party import Party
from partlll._errors import CheckError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import max_degree
from partlll._instances.instance import Instance
from partlll._jit import in_threads
from partlll._protocols.edges.outcome import color_facts
from partlll._protocols.edges.shares import own_share
from partlll._protocols.parameters import PublicParameters, Settings
from partlll._protocols.problems import build_problem, measure_public
from partlll._rows import Array
from partlll._runs.baseline import PendingBaseline
from partlll._runs.crosscheck import CrossCheck
from partlll._runs.outcome import Outcome, make_outcome
from partlll._runs.playing import obstructed, play, verify
from partlll._runs.refutation import check_whole
from partlll._runs.seeds import private_seed, public_seed
from partlll._runs.watching import UNWATCHED, Watch


class Referee(NamedTuple):
    """Whoever holds both shares: it deals them, checks the outcome, and tells a party nothing."""

    problem: Problem[Any]
    shares: Sequence[Any]
    # The whole solution, checked, from the finished conversation and the two parties' parts.
    verified: Callable[[Conversation[Any], Any, Any], Any]
    instance: Instance | None = None
    public: PublicParameters | None = None


def settings_for(instance: Instance, settings: Settings) -> Settings:
    """A graph may be a multigraph or bipartite with no flag, because its file or type says so."""
    if not isinstance(instance, EdgeColoring):
        return settings
    return replace(settings, multigraph=instance.multigraph, bipartite=instance.bipartite)


def publish(
    instance: Instance, is_alice: Array, settings: Settings, seed: int | None
) -> tuple[PublicParameters, list[Any]]:
    """The public parameters, with the public ``seed``, and the two shares."""
    settings = settings_for(instance, settings)
    shares = in_threads(instance.share, [is_alice, ~is_alice])
    public = replace(measure_public(instance, shares, settings), seed=seed)
    if isinstance(instance, EdgeColoring):
        shares = [own_share(instance, public, edges) for edges in shares]
    return public, shares


def referee_for(
    instance: Instance, is_alice: Array, public: PublicParameters, shares: Sequence[Any]
) -> Referee:
    def verified(talk: Conversation[Any], alice: Array, bob: Array) -> Array:
        solution = instance.merge(is_alice, alice, bob)
        if (solution < 0).any():
            raise CheckError("the checker rejects the solution: it is incomplete")
        facts = color_facts(talk)
        if isinstance(instance, EdgeColoring) and public.max_degree is None:
            found = facts.get("degree_at_least") or facts.get("max_degree") or 0
            if found > (degree := max_degree(instance.edges)):
                raise CheckError(f"the parties budgeted colors for Δ = {found}, but it is {degree}")
        return verify(instance, solution, facts.get("color_limit"))

    return Referee(build_problem(public), shares, verified, instance, public)


def _known_to(referee: Referee, cross_check: str) -> dict[str, Any]:
    """For the report: what neither party knows."""
    graph, public = referee.instance, referee.public
    if isinstance(graph, EdgeColoring) and public is not None and public.max_degree is None:
        return {"cross_check": cross_check, "max_degree": max_degree(graph.edges)}
    return {"cross_check": cross_check}


def run(
    referee: Referee,
    seed: int,
    clock: Clock,
    cross_check: bool | None,
    *,
    max_bits: int | None = None,
    prove: bool = False,
    watch: Watch = UNWATCHED,
) -> Outcome:
    """``cross_check``: always, never, or (None) only once the search is slow or has failed.

    ``prove``: a refutation of our own is wanted, so PySAT's word does not end the search.
    """
    problem, shares, verified, instance, public = referee
    alice, bob = [
        Party(
            problem,
            shares[role],
            PrivateParameters(role, private_seed(seed, role), clock.checkpoint, max_bits),
        )
        for role in Role
    ]
    talk, begun = alice.conversation, clock.seconds
    conclude = partial(make_outcome, seed=seed, instance=instance, public=public)
    if instance is not None and public is not None and (verdict := obstructed(instance, public)):
        return conclude(verdict, talk, clock, seconds=0, facts=_known_to(referee, "not run"))
    with PendingBaseline(problem, shares, clock) as baseline:
        with CrossCheck(instance, clock, cross_check, patient=prove) as check:
            verdict = play(
                (alice, bob),
                talk,
                clock,
                solution=lambda: verified(talk, alice.solution(), bob.solution()),
                refutation=lambda: [] if instance is None else check_whole(instance, (alice, bob)),
                watch=watch,
            )
            verdict, seconds = check.conclude(verdict), clock.seconds - begun
        bits = baseline.bits(verdict.status)
    facts = _known_to(referee, check.answer)
    return conclude(verdict, talk, clock, seconds=seconds, handover_bits=bits, facts=facts)


def run_instance(
    instance: Instance,
    is_alice: Array,
    settings: Settings,
    *,
    seed: int,
    clock: Clock,
    coins: Coins = Coins.PUBLIC,
    disclose: bool = True,
    cross_check: bool | None = None,
    max_bits: int | None = None,
    prove: bool = False,
    watch: Watch = UNWATCHED,
) -> tuple[Outcome, PublicParameters]:
    public, shares = publish(instance, is_alice, settings, public_seed(seed, coins))
    public = replace(public, may_disclose=(disclose, disclose))
    referee = referee_for(instance, is_alice, public, shares)
    outcome = run(referee, seed, clock, cross_check, max_bits=max_bits, prove=prove, watch=watch)
    return outcome, public
