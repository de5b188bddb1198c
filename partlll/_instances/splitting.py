"""The ways to deal one instance's constraints to Alice and Bob."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from partlll._choices import EDGES, Split, exact
from partlll._coins import derive_seed, entries
from partlll._errors import InputError
from partlll._functions import name_of, named_by
from partlll._instances.formula import Formula
from partlll._instances.instance import Instance
from partlll._instances.separating import separate
from partlll._rows import Array, Rows

_UNIT = 1 << 30
_IS_ALICE: dict[object, bool] = {True: True, False: False, "alice": True, "bob": False}


def _deal_by(function: Callable[..., Any], instance: Instance, seed: int) -> Array:
    wanted, mask = (
        named_by(function, ("index", "seed"), ["size"]),
        np.zeros(len(instance), np.bool_),
    )
    size = instance.declared if isinstance(instance, Formula) else len(instance.labels)
    for index, constraint in enumerate(instance.constraints()):
        known = {"index": index, "seed": seed, "size": size}
        owner = function(constraint, **{name: known[name] for name in wanted})
        if not isinstance(owner, str | int | np.bool_ | np.integer) or owner not in _IS_ALICE:
            raise InputError(
                f"the split {name_of(function)} gave {owner!r:.40} for constraint {index + 1}; "
                'it must give True or "alice", False or "bob"'
            )
        mask[index] = _IS_ALICE[owner]
    return mask


def _coins(seed: int, things: Array) -> Array:
    """A random number below ``_UNIT`` for each."""
    coins: Array = entries(derive_seed(seed, "split"), things) & (_UNIT - 1)
    return coins


def _territory(scopes: Rows, fraction: float, seed: int) -> Array:
    """Alice takes variables at random, each with all its constraints, until she has enough."""
    firsts = scopes.reduce(np.minimum, _coins(seed, scopes.items), _UNIT)
    if (count := round(fraction * len(scopes))) == 0:
        return np.zeros(len(scopes), np.bool_)
    mask: Array = firsts <= np.partition(firsts, count - 1)[count - 1]
    return mask


def _weights(scopes: Rows, fraction: float, seed: int) -> Array:
    """A constraint is Alice's with the product of its variables' weights as its chance.

    A weight is uniform between 0 and 1, raised to the power that gives her the ``fraction``. For an
    edge and a quarter, that power is 1.
    """
    if fraction == 0:
        return np.zeros(len(scopes), np.bool_)
    logarithms = scopes.reduce(np.add, np.log((_coins(seed, scopes.items) + 1) / _UNIT), 0)
    powers = fraction ** (-1 / np.maximum(scopes.widths, 1)) - 1
    coins = _coins(derive_seed(seed, "weights"), np.arange(len(scopes)))
    mask: Array = coins < _UNIT * np.exp(powers * logarithms)
    return mask


def _across(edges: Array, fraction: float, seed: int) -> Array:
    """Alice has the edges between some of the vertices and the rest. Beyond half, Bob has those."""
    if fraction > 1 / 2:
        return ~_across(edges, 1 - fraction, seed)
    part = (1 - math.sqrt(1 - 2 * fraction)) / 2
    is_inside = (_coins(seed, edges.reshape(-1)) < part * _UNIT).reshape(-1, 2)
    mask: Array = is_inside[:, 0] != is_inside[:, 1]
    return mask


def _separated(scopes: Rows, fraction: float, seed: int) -> Array:
    """The party that is to have less than half passes some of its constraints on, at random."""
    coins = _coins(seed, np.arange(len(scopes)))
    is_alice = separate(scopes, coins % 2 == 0)
    is_kept = coins < 2 * min(fraction, 1 - fraction) * _UNIT
    mask: Array = is_alice & is_kept if fraction <= 1 / 2 else is_alice | ~is_kept
    return mask


def _usual_fraction(split: Split, instance: Instance) -> float:
    if split is Split.CUT and instance.name in EDGES:
        return 0.32  # the edges that leave a fifth of the vertices
    # A tenth of a graph's vertices touch 19% of its edges.
    return {Split.TERRITORY: 0.19, Split.WEIGHTS: 0.25}.get(split, 0.5)


def deal(
    instance: Instance, how: str | Callable[..., Any], alice_share: float | None, seed: int
) -> Array:
    """A mask of Alice's constraints; she gets about ``alice_share`` of them."""
    if callable(how):
        return _deal_by(how, instance, seed)
    split = Split(how)
    fraction = _usual_fraction(split, instance) if alice_share is None else alice_share
    units, places = round(exact(fraction, "alice-share", 1) * _UNIT), np.arange(len(instance))
    mask: Array
    if split is Split.RANDOM:
        mask = _coins(seed, places) < units
    elif split is Split.HALVES:
        mask = places * _UNIT < units * len(instance)
    elif split is Split.ALTERNATE:
        mask = places * units % _UNIT < units
    elif split is Split.BY_VERTEX:
        scopes = instance.scopes()
        mask = _coins(seed, scopes.reduce(np.minimum, scopes.items, 0)) < units
    elif split is Split.TERRITORY:
        mask = _territory(instance.scopes(), fraction, seed)
    elif split is Split.WEIGHTS:
        mask = _weights(instance.scopes(), fraction, seed)
    elif instance.name in EDGES:
        mask = _across(instance.share(), fraction, seed)
    else:
        mask = _separated(instance.scopes(), fraction, seed)
    return mask
