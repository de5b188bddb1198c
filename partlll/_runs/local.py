"""Both parties in one process."""

import secrets
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from partlll._choices import Coins, ProblemName, whole
from partlll._coins import derive_seed
from partlll._engine.clock import Clock
from partlll._engine.contract import PrivateParameters, Problem, Role
from partlll._engine.conversation import handover_bits
from partlll._engine.meter import converse
from partlll._engine.party import Party
from partlll._errors import CheckError, Stall, Stop
from partlll._instances.encodings import to_cnf
from partlll._instances.formula import Formula
from partlll._instances.instance import Instance
from partlll._jit import in_threads
from partlll._protocols.parameters import PublicParameters, Settings
from partlll._protocols.problems import build_problem, measure_public
from partlll._rows import Array
from partlll._runs.crosscheck import REFUTED, CrossCheck
from partlll._runs.outcome import make_result, report_facts
from partlll._runs.result import Result, Status


def settle_seed(seed: int | None) -> int:
    return secrets.randbits(32) if seed is None else whole(seed, "the seed", 0, 2**64 - 1)


def public_seed(seed: int, coins: Coins) -> int | None:
    # 53 bits survive JSON readers that hold numbers as floats.
    return derive_seed(seed, "public") >> 10 if coins is Coins.PUBLIC else None


def private_seed(seed: int, role: Role) -> int:
    return derive_seed(seed, str(role))


class Referee(NamedTuple):
    """Whoever holds both shares: it deals them, checks the outcome, and tells a party nothing."""

    problem: Problem[Any]
    shares: Sequence[Any]
    verified: Callable[[Any, Any], Any]  # the whole solution, from Alice's and Bob's parts
    facts: Callable[[Any], dict[str, Any]]
    obstacle: str | None = None
    cnf: Callable[[], Formula] | None = None


def verify(instance: Instance, solution: Array, budget: int | None) -> Array:
    """Return ``solution`` if the checker accepts it, and it keeps to any color ``budget``."""
    fault = instance.violation(solution)
    if fault is None and budget is not None and solution.max(initial=-1) >= budget:
        fault = f"it goes beyond the {budget} colors allowed"
    if fault is not None:
        raise CheckError(f"the checker rejects the solution: {fault}")
    return solution


def publish(
    instance: Instance, is_alice: Array, settings: Settings, seed: int | None
) -> tuple[PublicParameters, list[Any]]:
    """The public parameters, with the public ``seed``, and the two shares."""
    shares = in_threads(instance.share, [is_alice, ~is_alice])
    return replace(measure_public(instance, shares, settings), seed=seed), shares


def referee_for(
    instance: Instance, is_alice: Array, public: PublicParameters, shares: Sequence[Any]
) -> Referee:
    problem = build_problem(public)

    def verified(alice: Array, bob: Array) -> Array:
        solution = instance.merge(is_alice, alice, bob)
        if (solution < 0).any():
            raise CheckError("the checker rejects the solution: it is incomplete")
        return verify(instance, solution, problem.facts().get("color_budget"))

    # Vizing's theorem leaves PySAT nothing to decide about an edge coloring.
    cnf = None if instance.name is ProblemName.EDGECOLOR else partial(to_cnf, instance)
    facts = partial(report_facts, instance, public)
    return Referee(problem, shares, verified, facts, instance.obstacle(), cnf)


def baseline_bits(referee: Referee) -> int | None:
    """What a handover would cost on this split, if the public parameters tell."""
    handover = None if referee.obstacle or referee.problem.survey() else referee.problem.handover()
    return None if handover is None else handover_bits(*map(handover.cost, referee.shares))


def run(referee: Referee, seed: int, clock: Clock, cross_check: bool | None) -> Result:
    """``cross_check``: always, never, or (None) only once the search is slow or has failed."""
    alice, bob = [
        Party(
            referee.problem,
            referee.shares[role],
            PrivateParameters(role, private_seed(seed, role), clock.checkpoint),
        )
        for role in Role
    ]
    clock.start()
    solution, reason, verdict = None, referee.obstacle, "not run"
    with ExitStack() as stack:
        # The report's baseline is worked out on the core that the search leaves idle.
        baseline = stack.enter_context(ThreadPoolExecutor(1)).submit(baseline_bits, referee)
        check = None
        if referee.obstacle is None and referee.cnf is not None and cross_check is not False:
            check = stack.enter_context(CrossCheck(referee.cnf, clock, always=bool(cross_check)))
        try:
            if referee.obstacle is None:
                converse((alice, bob), alice.conversation, clock.meter, clock.checkpoint)
                solution = referee.verified(alice.solution(), bob.solution())
        except Stop as stop:
            reason = with_advice(stop, referee.problem)
        if check is not None:
            check.conclude(solved=solution is not None)
            verdict = check.verdict
    status: Status = "unknown" if solution is None else "solved"
    if referee.obstacle is not None or verdict == "unsatisfiable":
        status, reason = "unsatisfiable", referee.obstacle or REFUTED
    elif solution is None and verdict == "satisfiable":
        reason = f"{reason}; PySAT found the instance satisfiable, but we found no solution"
    return make_result(
        alice.conversation,
        clock,
        status=status,
        solution=solution,
        reason=reason,
        seed=seed,
        handover_bits=baseline.result(),
        facts={**referee.facts(solution), "cross_check": verdict},
    )


def with_advice(stop: Stop, problem: Problem[Any]) -> str:
    """Why the run stopped, and after a stall what would help."""
    if not isinstance(stop, Stall) or problem.handover() is None:
        return str(stop)
    if problem.survey() is None and not problem.rule().fallback:
        return f"stalled: {stop}; the default rule, auto, goes further"
    return f"stalled: {stop}; --disclose would allow sending constraints"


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
) -> tuple[Result, PublicParameters]:
    public, shares = publish(instance, is_alice, settings, public_seed(seed, coins))
    public = replace(public, may_disclose=(disclose, disclose))
    referee = referee_for(instance, is_alice, public, shares)
    return run(referee, seed, clock, cross_check), public
