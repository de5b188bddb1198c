"""The four ways to deal one instance's constraints to Alice and Bob."""

import numpy as np

from partlll._choices import Split, exact
from partlll._coins import derive_seed, entries
from partlll._instances.instance import Instance
from partlll._rows import Array

_UNIT = 1 << 30


def deal(instance: Instance, split: Split, alice_share: float, seed: int) -> Array:
    """A mask of Alice's constraints; she gets about ``alice_share`` of them."""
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
