"""The ways to deal one instance's constraints to Alice and Bob."""

from collections.abc import Callable
from typing import Any

import numpy as np

from partlll._choices import Split, exact
from partlll._coins import derive_seed, entries
from partlll._errors import InputError
from partlll._functions import name_of, named_by
from partlll._instances.instance import Instance
from partlll._rows import Array

_UNIT = 1 << 30
_IS_ALICE: dict[object, bool] = {True: True, False: False, "alice": True, "bob": False}


def _deal_by(function: Callable[..., Any], instance: Instance, seed: int) -> Array:
    wanted, mask = named_by(function, ("index", "seed")), np.zeros(len(instance), np.bool_)
    for index, constraint in enumerate(instance.constraints()):
        known = {"index": index, "seed": seed}
        owner = function(constraint, **{name: known[name] for name in wanted})
        if not isinstance(owner, str | int | np.bool_ | np.integer) or owner not in _IS_ALICE:
            raise InputError(
                f"the split {name_of(function)} gave {owner!r:.40} for constraint {index + 1}; "
                'it must give True or "alice", False or "bob"'
            )
        mask[index] = _IS_ALICE[owner]
    return mask


def deal(
    instance: Instance, split: Split | Callable[..., Any], alice_share: float, seed: int
) -> Array:
    """A mask of Alice's constraints; she gets about ``alice_share`` of them."""
    if callable(split):
        return _deal_by(split, instance, seed)
    share = round(exact(alice_share, "alice-share", 1) * _UNIT)
    places = np.arange(len(instance))
    mask: Array
    if split is Split.HALVES:
        mask = places * _UNIT < share * len(instance)
    elif split is Split.ALTERNATE:
        mask = places * share % _UNIT < share
    else:
        coins = instance.lowest() if split is Split.BY_VERTEX else places
        mask = entries(derive_seed(seed, "split"), coins) & (_UNIT - 1) < share
    return mask
