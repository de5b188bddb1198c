"""The values that each variable may take."""

from typing import NamedTuple

import numpy as np

from partlll._jit import step
from partlll._rows import Array, Rows


class Domains(NamedTuple):
    """A variable's *choice* is a place in its list; its *value* is what stands there.

    With ``stride`` 0 all variables have the list 0, 1, ..., ``offsets[1]`` − 1.
    """

    stride: int
    offsets: Array
    values: Array

    @staticmethod
    def uniform(size: int) -> "Domains":
        return Domains(0, np.array([0, size], np.int64), np.zeros(0, np.int32))

    @staticmethod
    def of_lists(lists: Rows) -> "Domains":
        return Domains(1, lists.offsets, lists.items)


@step
def size_of(domains: Domains, variable: int) -> int:
    row = variable * domains.stride
    return int(domains.offsets[row + 1] - domains.offsets[row])


@step
def value_of(domains: Domains, variable: int, choice: int) -> int:
    return int(domains.values[domains.offsets[variable] + choice]) if domains.stride else choice


def value_bound(domains: Domains) -> int:
    """One more than the greatest value."""
    return int(domains.values.max(initial=0) + 1 if domains.stride else domains.offsets[1])
