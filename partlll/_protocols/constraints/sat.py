"""Satisfiability (the paper's "Satisfiability"): a bad event is a false clause."""

from dataclasses import replace
from fractions import Fraction

from partlll._engine.contract import Ledger
from partlll._engine.script import Outcome, Script
from partlll._instances.formula import Formula
from partlll._instances.instance import Facts, Instance
from partlll._instances.matching import stated_numbers, unread_names, unread_notice
from partlll._phrases import phrase
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.parameters import PublicParameters

_BY_NUMBER = phrase(
    "this formula names its variables, but with {public} they are matched by number. That is right "
    "if both shares number them alike, as those from split do; to match by name, leave out {public}"
)


class SatProblem(ConstraintProblem):
    def probability(self, width: int) -> Fraction:
        return Fraction(1, 2 ** min(width, 1000))

    def rule(self, ledger: Ledger) -> Script[Outcome]:
        if not self.public.is_sitting:
            return super().rule(ledger)
        from partlll._protocols.constraints.sitting.rule import sitting

        return sitting(self, ledger)

    def epilogue(self, ledger: Ledger) -> Script[None]:
        if self.public.wants_core[ledger.speaker.peer] and all(self.may_disclose):
            from partlll._protocols.constraints.telling_core import tell_core

            yield from tell_core(self, ledger)

    @classmethod
    def at_sites(cls, public: PublicParameters) -> PublicParameters:
        """Two formulas have no common list of variables."""
        return replace(
            public, labels=(), listed=False, bounds=None, private=None, private_to_alice=None
        )

    @classmethod
    def site_notices(cls, public: PublicParameters, instance: Instance) -> list[str]:
        assert isinstance(instance, Formula)
        settings = public.settings
        if public.listed:
            return [_BY_NUMBER] if instance.names().is_full else []
        if settings.shared is not None:  # a name that is missing is an error
            stated_numbers(instance, settings.shared, folds=bool(settings.fold_labels))
        elif settings.match_names is not False and (table := unread_names(instance)):
            return [unread_notice(instance, table)]
        return []

    @classmethod
    def unmatched_facts(cls) -> Facts:
        return {"matched_by": None, "common_variables": None}
