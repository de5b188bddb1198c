"""What both parties know: the public parameters, and the problem that they pose."""

from collections.abc import Sequence
from dataclasses import dataclass

from partlll._choices import EDGES, ProblemName
from partlll._engine.contract import Handover, Ledger, Problem
from partlll._engine.lll import Bounds
from partlll._engine.script import Outcome, Script
from partlll._engine.side import Role, Share
from partlll._engine.versions import PROTOCOL_VERSION, VERSIONS
from partlll._instances.instance import Facts, Instance, Labels
from partlll._instances.list_coloring import ColorLists
from partlll._phrases import phrase
from partlll._protocols.settings import Settings
from partlll._protocols.table import OWN_NEEDS, Needs, RuleEntry, find_rule, is_own, rules_of
from partlll._protocols.user_turns import unloaded_protocol
from partlll._rows import Array


@dataclass(frozen=True, eq=False)
class PublicParameters:
    """All that both parties may know. Bounds that are None are found by metered set-up."""

    problem: ProblemName
    labels: Labels  # of the variables or vertices
    settings: Settings
    lists: ColorLists | None = None
    private: Array | None = None
    bounds: Bounds | None = None
    max_degree: int | None = None
    seed: int | None = None
    may_disclose: tuple[bool, bool] = (True, True)
    version: int = PROTOCOL_VERSION
    # False if the parties agreed on no list of variables or vertices; ``labels`` is then empty.
    listed: bool = True
    # Those of ``private`` that are Alice's. Without it, the parties must check that none is both's.
    private_to_alice: Array | None = None
    by_id: bool = False  # the common edges are those with a common id
    is_aligned: bool = False  # one process spelled both shares' labels, so no message compares that
    is_structured: bool = False  # set-up has shown that neither resample nor walk suits
    is_folded: bool = False  # set-up has made one vertex of labels that may be two
    max_disclosed: tuple[int | None, int | None] = (None, None)  # constraints, by each party
    wants_core: tuple[bool, bool] = (False, False)  # even if it is the peer that refutes
    is_sitting: bool = False  # Alice asks questions, and Bob serves
    is_schedule: bool = False  # a side has bars, fixed edges, slots or a plan to keep
    slots: str | None = None  # a digest of them
    common_vertices: int | None = None  # how many, once set-up has found them for a schedule

    @property
    def entry(self) -> RuleEntry | None:
        """That of the chosen rule; None for a user's protocol."""
        return rules_of(self.problem).get(self.settings.rule_name(self.problem))

    @property
    def needs(self) -> Needs:
        if self.is_sitting or self.is_schedule:
            return Needs.NOTHING
        return OWN_NEEDS if self.entry is None else self.entry.needs

    @staticmethod
    def unlisted(problem: ProblemName, settings: Settings) -> "PublicParameters":
        """What two sites know that have agreed on nothing but their settings."""
        return PublicParameters(problem, (), settings, max_degree=settings.max_degree, listed=False)


class PublicProblem(Problem[Share]):
    """A built-in problem: the engine's view of ``public``, and what a run asks of its problem."""

    peers_obstacle = "its share alone has no solution"  # completes "the peer says that ..."
    dead_end: str | None = None  # why set-up has left nothing to solve

    def __init__(self, public: PublicParameters) -> None:
        self.public, self.settings = public, public.settings
        self.seed, self.may_disclose = public.seed, public.may_disclose
        self.max_disclosed, self.may_hand_over = public.max_disclosed, public.may_disclose
        self.version, self.bounds = VERSIONS[public.version], public.bounds
        self.rule_name = public.settings.rule_name(public.problem)
        self.settings.check_permission(public.problem, may_disclose=any(self.may_disclose))

    @classmethod
    def publish(
        cls, instance: Instance, masks: Sequence[Array], settings: Settings
    ) -> tuple[PublicParameters, list[Share]]:
        """The public parameters and the two shares, from someone who sees all of ``instance``."""
        raise NotImplementedError

    @classmethod
    def at_sites(cls, public: PublicParameters) -> PublicParameters:
        """What is left of ``public`` if the parties are to match two files by messages."""
        return public

    @classmethod
    def site_notices(cls, public: PublicParameters, instance: Instance) -> list[str]:
        """Warnings for a site that holds ``instance``, before it calls its peer."""
        return []

    @classmethod
    def unmatched_facts(cls) -> Facts:
        """For the report of a site whose run ended before the two shares were matched."""
        return {}

    def own_share(self, instance: Instance, role: Role) -> Share | None:
        """One site's constraints as its party holds them, unless they belie the parameters.

        None if set-up has to number them first.
        """
        raise NotImplementedError

    def handover(self) -> Handover[Share]:
        raise NotImplementedError

    def rule(self, ledger: Ledger) -> Script[Outcome]:
        if self.settings.maker is not None:
            return self.settings.maker(self, ledger)
        if is_own(self.rule_name):
            return unloaded_protocol(ledger, self.rule_name)
        return find_rule(self.public.problem, self.rule_name).load()(self, ledger)

    def budget_for(self, instance: Instance) -> int | None:
        """The colors for the edges of the whole ``instance``, where a verdict may rest on that."""
        return None

    def audit(self, instance: Instance, found: Facts) -> Facts:
        """What only the holder of both shares knows. It checks what the parties have ``found``."""
        return {}

    def assumptions(self) -> str:
        """What to add to "unsatisfiable", where it rests on how two shares were matched."""
        settings, added = self.settings, phrase("")
        if self.public.is_folded:
            added += phrase("; labels were folded, and {exact_labels=True} keeps them apart")
        if self.public.problem in EDGES and settings.multigraph and not settings.common_edges:
            added += phrase(
                "; a meeting in both shares counts twice, without {common_edges=True} or {id=}"
            )
        return added

    def on_trust(self) -> tuple[list[str], list[str]]:
        """What no site can check: conditions for the solution, and others for the guarantee."""
        degree, bounds = self.public.max_degree, self.public.bounds
        both = "for both shares together"
        valid_if = [] if degree is None else [f"the stated max_degree = {degree} holds {both}"]
        if bounds is None:
            return valid_if, []
        return valid_if, [f"the stated bounds (D = {bounds.dependency_degree}) hold {both}"]
