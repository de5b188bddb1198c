"""One instance as the files that two sites would hold."""

import re
from pathlib import PurePath

from partlll._api.inputs import Dealt
from partlll._choices import Coins
from partlll._engine.contract import Role
from partlll._instances.instance import Instance
from partlll._protocols.parameters import Settings
from partlll._protocols.problems import build_problem
from partlll._rows import Array
from partlll._runs.local import publish
from partlll._runs.seeds import public_seed
from partlll.formats._instances.sheets import format_rows
from partlll.formats._instances.source import format_instance
from partlll.formats._stored.public import format_public

_TABLE_NAME = re.compile(r"\.(csv|tsv|txt)(\.\w+)?$", re.IGNORECASE)  # perhaps packed


def _share_file(instance: Instance, keep: Array, role: Role) -> tuple[str, bytes]:
    """An extension and a file. A table that is to be annotated keeps its own rows."""
    origin = instance.origins[0 if role is Role.ALICE else -1] if instance.origins else None
    if origin is None or origin.sheet is None:
        return format_instance(instance.select(keep), f"the share of {role}")
    named = _TABLE_NAME.search(PurePath(origin.file).name)
    return f".{named[1].lower() if named else 'txt'}", format_rows(origin.sheet, keep)


def site_files(dealt: Dealt, settings: Settings, coins: Coins) -> dict[str, bytes]:
    """The two shares and the public parameters, by file name."""
    instance, is_alice, seed = dealt
    public, _ = publish(instance, is_alice, settings, public_seed(seed, coins))
    build_problem(public)  # refuses settings that no run could use
    files = {}
    for role, keep in zip(Role, (is_alice, ~is_alice), strict=True):
        suffix, data = _share_file(instance, keep, role)
        files[f"{role}{suffix}"] = data
    return files | {"public.json": format_public(public)}
