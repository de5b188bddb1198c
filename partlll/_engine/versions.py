"""What each version of the protocol has. This module imports nothing heavy.

A released version never changes, since stored transcripts follow it. A new kind of message, or a
new rule, goes into the newest version alone.
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple


class Kind(StrEnum):
    """What a message is."""

    QUIET = "quiet"  # an empty update
    UPDATE = "update"
    NOTE = "note"  # in the rule's own code; then, if the rule has updates, a control bit and one
    SWITCH = "switch"  # "let us go on with the other rule"
    REFUTED = "refuted"  # "what I hold and was told is contradictory"
    QUOTE = "quote"  # what the sender's handover would cost; 0 if it may not disclose
    ESTIMATE = "estimate"  # about that, for a share that is slow to code
    REQUEST = "request"  # "send me your share"
    SHARE = "share"
    UNKNOWN = "unknown"  # in a sitting: "I could not judge your proposal in time"
    # These have no tag: the messages before them tell that they are due.
    SETUP = "setup"
    ANSWER = "answer"
    CHECK = "check"  # under reconcile: which groups are guessed, and checksums of them
    CLOSING = "closing"  # the colors of the edges that both parties hold
    CORE = "core"  # the refuter's own constraints among those that conflict


class Version(NamedTuple):
    """A message's tag is its place among the kinds of its rule, followed by ``handover``."""

    turns: Mapping[str, tuple[Kind, ...]]  # by the rule's name
    handover: tuple[Kind, ...] = (Kind.QUOTE, Kind.REQUEST, Kind.SHARE)
    has_agreement: bool = False  # set-up finds common variables, and checks private ones
    has_adaptive_code: bool = False  # for a share; a bit chooses it or the counting code
    answer_may_refute: bool = False  # the answer to constraints may be "they are contradictory"
    has_opening: bool = False  # edge coloring settles quotas first, and needs no exact Δ
    matches_names: bool = False  # formulas are matched by their variables' names
    has_relative_header: bool = False  # Bob's number of variables is sent as a distance
    compares_spelling: bool = False  # two sites settle how their labels are compared
    tests_regularity: bool = False  # without a stated Δ, the parties try to prove their bound
    names_busiest_vertex: bool = False  # a handover that exceeds the budget says where
    has_reconcile: bool = False
    has_shuffled_layout: bool = False  # and Bob says how much a change of layout saves him
    counts_missed_ranges: bool = False  # when the difference of two sets turns to a list
    has_estimates: bool = False  # a rule's first quotes may be estimates
    skips_variables: bool = False  # the code for a proposal does, where it expects no change
    keeps_account: bool = False  # reconcile's sender limits the checks, and may change the code
    walks_last: bool = False  # without disclosure, where negotiate stalls on many variables
    has_lean_batches: bool = False  # reconcile spends less on sizes, digests and the overlap
    finds_look_alikes: bool = False  # among the names of two formulas that stayed unmatched
    compares_cancelled: bool = False  # the ids of rows that count 0
    spares_digests: bool = False  # two sets that differ are mostly spared the whole of theirs
    hides_own_ending: bool = False  # the empty message after a user's protocol is no round


_PAPERS = (Kind.QUIET, Kind.UPDATE)
_NOTED = (*_PAPERS, Kind.NOTE)
_FIRST = Version({"resample": _PAPERS, "walk": _NOTED, "claims": _NOTED})
_SECOND = _FIRST._replace(
    turns={
        **_FIRST.turns,
        "walk": (*_NOTED, Kind.SWITCH),
        "refine": (Kind.NOTE, Kind.QUIET, Kind.REFUTED),
        "deterministic": (Kind.NOTE,),
        "own": (Kind.NOTE,),
    },
    has_agreement=True,
    has_adaptive_code=True,
    answer_may_refute=True,
    has_opening=True,
)
_THIRD = _SECOND._replace(
    turns={
        **_SECOND.turns,
        # Without disclosure, a walk that may yet switch. An update still takes one bit.
        "walk/undisclosed": (Kind.UPDATE, Kind.QUIET, Kind.SWITCH),
        "negotiate": (Kind.UPDATE, Kind.QUIET, Kind.REFUTED),
        "veto": (Kind.NOTE, Kind.SWITCH),
    },
    matches_names=True,
    has_relative_header=True,
    compares_spelling=True,
    tests_regularity=True,
    names_busiest_vertex=True,
    has_reconcile=True,
)
_FOURTH = _THIRD._replace(
    turns={
        **_THIRD.turns,
        "refine/limited": (Kind.NOTE, Kind.QUIET, Kind.REFUTED, Kind.SWITCH),
        "schedule": _PAPERS,
        "sitting": (Kind.NOTE, Kind.QUIET, Kind.REFUTED, Kind.UNKNOWN),
    },
    has_shuffled_layout=True,
    counts_missed_ranges=True,
    has_estimates=True,
    skips_variables=True,
    keeps_account=True,
    walks_last=True,
    has_lean_batches=True,
    finds_look_alikes=True,
    compares_cancelled=True,
    spares_digests=True,
    hides_own_ending=True,
)

VERSIONS = {1: _FIRST, 2: _SECOND, 3: _THIRD, 4: _FOURTH}
PROTOCOL_VERSION = max(VERSIONS)
