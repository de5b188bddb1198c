"""What SAT, hypergraph coloring and list coloring give the engine and the rules."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from partlll._choices import ProblemName
from partlll._coins import derive_seed
from partlll._engine.contract import Contradiction, Handover, Ledger, Problem
from partlll._engine.script import Named, Outcome, Script
from partlll._engine.side import PrivateParameters, Role
from partlll._errors import InputError, PeerError
from partlll._instances.instance import Facts, Instance
from partlll._instances.proof import Proof
from partlll._jit import in_threads
from partlll._protocols.constraints.census import check_bounds, exchange_censuses, measure
from partlll._protocols.constraints.clausal import BooleanClauses
from partlll._protocols.constraints.handover import ConstraintHandover
from partlll._protocols.constraints.variables import Variables
from partlll._protocols.parameters import PublicParameters, PublicProblem
from partlll._protocols.sets import is_among
from partlll._protocols.settings import Settings
from partlll._protocols.table import Needs
from partlll._rows import Array, Rows
from partlll._solvers.walk.domains import Domains

PRIVATE_ADVICE = 'use the public file that was made with these shares, or leave out "private"'


class ConstraintProblem(PublicProblem[Rows]):
    @classmethod
    def publish(
        cls, instance: Instance, masks: Sequence[Array], settings: Settings
    ) -> tuple[PublicParameters, list[Rows]]:
        shares, lists = in_threads(instance.share, masks), getattr(instance, "lists", None)
        public = PublicParameters(instance.name, instance.labels, settings, lists)
        if settings.private_variables:
            alice, bob = map(cls(public).variables.mentioned, shares)
            private, alices = np.flatnonzero(alice ^ bob), np.flatnonzero(alice & ~bob)
            public = replace(public, private=private, private_to_alice=alices)
        return replace(public, bounds=measure(cls(public), shares)[0]), shares

    def own_share(self, instance: Instance, role: Role) -> Rows:
        share: Rows = instance.share()
        private, alices = self.public.private, self.public.private_to_alice
        if self.bounds is not None:
            check_bounds(self, share, self.bounds)
        if private is not None and alices is not None:
            peers = private[np.isin(private, alices) == (role is Role.BOB)]
            for variable in peers[self.variables.mentioned(share)[peers]]:
                raise InputError(
                    f"this share uses {self.called(variable)}, which the public parameters call "
                    f"private to {role.peer.name.title()}; {PRIVATE_ADVICE}"
                )
        return share

    def called(self, variable: int) -> str:
        label = str(self.public.labels[variable])
        return f"variable {label}" if self.variables.signed else f"vertex {label[:40]!r}"

    @cached_property
    def variables(self) -> Variables:
        public = self.public
        signed = public.problem is ProblemName.SAT
        return Variables(len(public.labels), self.domains(), signed, public.private)

    def domains(self) -> Domains:
        return Domains.uniform(2)

    @property
    def has_shortcut(self) -> bool:
        """Whether the paper gives a rule without messages for these public parameters."""
        return False

    def shortcut(self, ledger: Ledger) -> Script[Outcome]:
        raise NotImplementedError

    @abstractmethod
    def probability(self, width: int) -> Fraction:
        """Of a bad event in a constraint with ``width`` variables."""

    @cached_property
    def clausal(self) -> BooleanClauses:
        return BooleanClauses(self.variables)

    def solve(self, constraints: Rows, own: PrivateParameters, start: Array | None) -> Array:
        """One party's search, after a handover: a choice for every variable, or a contradiction.

        The choices should be close to any ``start``.
        """
        from partlll._solvers.sat.portfolio import decide  # slow to load, and most runs need none

        clausal, seed = self.clausal, derive_seed(own.seed, "search")
        parts = [part for part in (clausal.axioms(), clausal.of(constraints)) if len(part)]
        phases = None if start is None else clausal.phases(start)
        answer = decide(Rows.join(parts), clausal.count, seed, own.checkpoint, phases=phases)
        if isinstance(answer, Proof):
            raise Contradiction(answer)
        return clausal.choices(
            answer, np.zeros(self.variables.count, int) if start is None else start
        )

    def checked(self, constraints: Rows) -> Rows:
        """The peer's ``constraints``, each with sorted items, if they fit this problem."""
        widths = constraints.widths
        if len(widths) and not self.widths.start <= widths.min() <= widths.max() < self.widths.stop:
            raise PeerError("a message holds a malformed set of constraints")
        variables = constraints.items >> self.variables.signed
        repeats = np.flatnonzero(variables[1:] == variables[:-1]) + 1
        if len(repeats) and not is_among(repeats, constraints.offsets).all():
            raise PeerError("a message holds a clause with a variable and its negation")
        return constraints

    def named(self, variables: Array | None = None, constraints: Rows | None = None) -> Named:
        labels: Any = self.public.labels

        def label(item: int) -> Any:
            return (
                labels[item >> 1] * (1 - 2 * (item & 1)) if self.variables.signed else labels[item]
            )

        return Named(
            [] if variables is None else [labels[variable] for variable in variables.tolist()],
            [tuple(map(label, sorted(row))) for row in constraints or ()],
        )

    @property
    def widths(self) -> range:
        """The sizes that a constraint may have."""
        return range(1 if self.variables.signed else 2, self.variables.count + 1)

    @property
    def resampled_variables(self) -> Variables:
        """The variables of the LLL instance."""
        return self.variables

    def event_counts(self, share: Rows) -> Array:
        """The number of bad events in each constraint."""
        return np.ones(len(share), np.int32)

    def setup(self, ledger: Ledger) -> Script[Problem[Rows]] | None:
        if self.bounds is not None or Needs.BOUNDS not in self.public.needs or self.has_shortcut:
            return None
        is_spared = self.public.is_structured and self.rule_name == "auto"
        return None if is_spared else self._find_bounds()

    def _find_bounds(self) -> Script[Problem[Rows]]:
        return type(self)(replace(self.public, bounds=(yield from exchange_censuses(self))))

    def handover(self) -> Handover[Rows]:
        return ConstraintHandover(self)

    def facts(self, found: Facts | None = None) -> Facts:
        if (private := self.variables.private) is None:
            return found or {}
        return {"private_variables": len(private), "shared_set_is_public": True, **(found or {})}
