"""One seed fixes a run. The public coins and each party's own are derived from it."""

import secrets

from partlll._choices import Coins, whole
from partlll._coins import derive_seed
from partlll._engine.side import Role
from partlll._phrases import Option


def settle_seed(seed: int | None) -> int:
    return secrets.randbits(32) if seed is None else whole(seed, Option("seed"), 0, 2**64 - 1)


def public_seed(seed: int, coins: Coins) -> int | None:
    # 53 bits survive JSON readers that hold numbers as floats.
    return derive_seed(seed, "public") >> 10 if coins is Coins.PUBLIC else None


def private_seed(seed: int, role: Role) -> int:
    return derive_seed(seed, str(role))
