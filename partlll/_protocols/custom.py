"""Any LLL problem that a user writes in Python (the paper's "Constructive Lovász local lemma")."""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from partlll._codes.update import Update
from partlll._coins import entries
from partlll._engine.contract import Ledger, Problem
from partlll._engine.lll import Bounds
from partlll._engine.resample import Events, resampling
from partlll._engine.script import Outcome, Script
from partlll._engine.side import Described, Role, Side
from partlll._errors import CheckError, InputError
from partlll._rows import Array

_SLICE = 500  # predicates evaluated
_CHEAP = 10_000_000  # pairs of events


def _check_owner(owner: object) -> None:
    if owner not in ("alice", "bob"):
        raise InputError(f"an owner is 'alice' or 'bob', not {owner!r}")


@dataclass(frozen=True)
class Variable:
    """A random variable: shared, or private to its ``owner``.

    ``sample`` is a sequence to choose from uniformly, or a function of a ``random.Random``. The
    function must use no other randomness, since both parties call it to get the same value.
    """

    name: Hashable
    sample: Sequence[Any] | Callable[[random.Random], Any]
    owner: Literal["alice", "bob"] | None = None

    def __post_init__(self) -> None:
        if self.owner is not None:
            _check_owner(self.owner)
        if not callable(self.sample) and not (isinstance(self.sample, Sequence) and self.sample):
            raise InputError(f"variable {self.name!r} needs a function or a nonempty sequence")


@dataclass(frozen=True)
class Event:
    """A bad event. ``occurs`` gets the values of the variables named in ``variables``, in order."""

    owner: Literal["alice", "bob"]
    variables: Sequence[Hashable]
    occurs: Callable[..., object]

    def __post_init__(self) -> None:
        _check_owner(self.owner)
        object.__setattr__(self, "variables", tuple(self.variables))


class _TableCoins(random.Random):
    """All the random bits of one table entry, however many a sampler draws."""

    def start(self, entry: int) -> None:
        self._entry, self._made = entry, 0
        self._words: list[int] = []
        self.gauss_next = None

    def _word(self) -> int:
        if not self._words:
            first, self._made = self._made, 2 * self._made + 4
            self._words = entries(self._entry, np.arange(first, self._made))[::-1].tolist()
        return self._words.pop()

    def getrandbits(self, k: int, /) -> int:
        bits = 0
        for _ in range(-(-k // 63)):
            bits = bits << 63 | self._word()
        return bits >> (-k % 63)

    def random(self) -> float:
        return self.getrandbits(53) / 2**53


class CustomShare(NamedTuple):
    private: list[Variable]
    events: dict[int, Event]  # by their places in the user's list


class _PredicateEvents(Events):
    def __init__(self, shared: list[Variable], seed: int, me: Side[CustomShare]) -> None:
        share, own = me.share, me.own
        self.event_count = len(share.events)
        self._variables, self._shared_count = [*shared, *share.private], len(shared)
        self._seeds, self._coins = (seed, own.seed), _TableCoins()
        places = {variable.name: place for place, variable in enumerate(self._variables)}
        self._given = list(share.events.items())
        self._events = [(e.occurs, [places[x] for x in e.variables]) for _, e in self._given]
        self._touching = defaultdict(list)
        for event, (_, variables) in enumerate(self._events):
            for variable in variables:
                self._touching[variable].append(event)
        self._counters = np.zeros(len(places), np.int64)
        self._values: list[Any] = [None] * len(places)
        self._unchecked = dict.fromkeys(range(len(self._events)))
        self._checkpoint = own.checkpoint
        self._look_up(range(len(places)))

    def _look_up(self, variables: Iterable[int]) -> None:
        for variable in variables:
            self._checkpoint()
            seed = self._seeds[variable >= self._shared_count]
            counter = self._counters[variable : variable + 1]
            self._coins.start(int(entries(seed, np.array([variable]), counter)[0]))
            sample = self._variables[variable].sample
            value = sample(self._coins) if callable(sample) else self._coins.choice(sample)
            self._values[variable] = value
            self._unchecked.update(dict.fromkeys(self._touching[variable]))

    def shared_counters(self) -> Array:
        return self._counters[: self._shared_count].copy()

    def advance(self, update: Update) -> None:
        self._counters[update.indices] += update.counts
        self._look_up(update.indices.tolist())

    def resample(self) -> tuple[int, bool]:
        resamplings = 0
        for _ in range(_SLICE):
            if not self._unchecked:
                break
            event = self._unchecked.popitem()[0]
            occurs, variables = self._events[event]
            if occurs(*(self._values[variable] for variable in variables)):
                resamplings += 1
                if self.log is not None:
                    self.log.append(event)
                self._unchecked[event] = None
                self.advance(Update.of_indices(np.unique(variables)))
        return resamplings, not self._unchecked

    def describe(self, event: int) -> Described:
        place, given = self._given[event]
        return place, list(dict.fromkeys(given.variables))

    def solution(self) -> Array:
        """Pairs of a name and a value."""
        names = (variable.name for variable in self._variables)
        return np.fromiter(zip(names, self._values, strict=True), object)


class CustomProblem(Problem[CustomShare]):
    bounds: Bounds

    def __init__(self, shared: list[Variable], bounds: Bounds, seed: int | None) -> None:
        self._shared, self.bounds, self.seed = shared, bounds, seed

    def rule(self, ledger: Ledger) -> Script[Outcome]:
        names = [variable.name for variable in self._shared]
        events = partial(_PredicateEvents, self._shared)
        return resampling(ledger, names, events, guaranteed=self.bounds.holds)


def _dependency_degree(scopes: Sequence[set[Hashable]]) -> tuple[int, bool]:
    """D and True; or, if that is not cheap to count, a bound on it and False."""
    users = defaultdict(list)
    for place, scope in enumerate(scopes):
        for name in scope:
            users[name].append(place)
    bounds = [sum(len(users[name]) - 1 for name in scope) for scope in scopes]
    if sum(bounds) > _CHEAP:
        return min(max(bounds), len(scopes) - 1), False
    counts = (len(set().union(*map(users.__getitem__, scope))) - 1 for scope in scopes if scope)
    return max(counts, default=0), True


def partition(
    variables: list[Variable], events: list[Event], probability: Fraction, seed: int | None
) -> tuple[CustomProblem, list[CustomShare]]:
    """The public problem and the two shares, once every event is seen to respect ownership."""
    owners = {variable.name: variable.owner for variable in variables}
    if len(owners) < len(variables):
        twice = Counter(variable.name for variable in variables).most_common(1)[0][0]
        raise InputError(f"two variables are named {twice!r}")
    for place, event in enumerate(events):
        for name in event.variables:
            if name not in owners:
                raise InputError(f"event {place} uses {name!r}, which is not a variable")
            if (owner := owners[name]) not in (None, event.owner):
                raise InputError(
                    f"event {place} belongs to {event.owner}, but uses {name!r}, "
                    f"which is private to {owner}"
                )
    scopes = [set(event.variables) for event in events]
    degree, is_exact = _dependency_degree(scopes)
    width = max((sum(owners[name] is None for name in scope) for scope in scopes), default=0)
    shared = [variable for variable in variables if variable.owner is None]
    shares = [
        CustomShare(
            [variable for variable in variables if variable.owner == role],
            {place: event for place, event in enumerate(events) if event.owner == role},
        )
        for role in map(str, Role)
    ]
    bounds = Bounds(len(shared), len(events), probability, degree, width, is_exact)
    return CustomProblem(shared, bounds, seed), shares


def verified(events: list[Event], alice: Array, bob: Array) -> Array:
    """Both parties' pairs together, if no event occurs under their values."""
    pairs = np.concatenate([bob, alice])
    values = dict(pairs.tolist())
    for place, event in enumerate(events):
        if event.occurs(*(values[name] for name in event.variables)):
            raise CheckError(
                f"event {place} occurs in the final assignment; does a sampler or a predicate "
                "use randomness or state of its own?"
            )
    return pairs
