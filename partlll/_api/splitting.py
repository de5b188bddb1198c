"""One instance as the files that two sites would hold."""

import os
import re
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from partlll._api.inputs import is_path, take_in
from partlll._api.keywords import BOB, python_options, takes
from partlll._choices import Task
from partlll._engine.side import Role
from partlll._errors import InputError
from partlll._instances.identity import label_key
from partlll._instances.instance import Instance
from partlll._phrases import phrase
from partlll._protocols.problems import build_problem
from partlll._rows import Array
from partlll._runs.local import Dealt
from partlll._runs.options import Options
from partlll.formats._readers.sheets import format_rows
from partlll.formats._readers.source import format_instance
from partlll.formats._stored.public import format_public
from partlll.formats._text.files import check_outputs, write_file

_TABLE_NAME = re.compile(r"\.(csv|tsv|txt)(\.\w+)?$", re.IGNORECASE)  # perhaps packed


def _share_file(instance: Instance, keep: Array, role: Role) -> tuple[str, bytes]:
    """An extension and a file. A table that is to be annotated keeps its own rows."""
    origin = instance.origins[0 if role is Role.ALICE else -1] if instance.origins else None
    if origin is None or origin.sheet is None:
        return format_instance(instance.select(keep), f"the share of {role}")
    named = _TABLE_NAME.search(PurePath(origin.file).name)
    return f".{named[1].lower() if named else 'txt'}", format_rows(origin.sheet, keep)


class SiteFiles(NamedTuple):
    """What ``split`` wrote, and the seed that dealt the shares."""

    alice: Path
    bob: Path
    public: Path
    seed: int


def write_sites(alice: Any, bob: Any, out: Path, options: Options) -> tuple[SiteFiles, Options]:
    """The files, and the options that had an effect on them."""
    inputs = list(filter(is_path, (alice, bob, *options.files)))
    given, options = take_in(alice, bob, options)
    if options.reading.annotate and options.reading.count is not None:
        raise InputError(phrase("{annotate=True} deals whole rows, and {count} their edges"))
    instance, is_alice, seed, public, _ = Dealt.of(given, options)
    if public.settings.bipartite:  # the sites may use the public file with other tables
        public = replace(public, is_aligned=False)
    build_problem(public)  # refuses settings that no run could use
    if not instance.origins and len(set(map(label_key, instance.labels))) < len(instance.labels):
        raise InputError("a file holds labels as text, and two of these have the same")
    files = {}
    for role, keep in zip(Role, (is_alice, ~is_alice), strict=True):
        suffix, data = _share_file(instance, keep, role)
        files[out / f"{role}{suffix}"] = data
    files[out / "public.json"] = format_public(public)
    out.mkdir(parents=True, exist_ok=True)
    check_outputs(files, inputs)
    for path, data in files.items():
        write_file(path, data)
    alices, bobs, publics = files
    return SiteFiles(alices, bobs, publics, seed), options


@takes(Task.SPLIT, bob=BOB, out="The folder for the two shares and public.json.")
def split(
    instance: Any, bob: Any = None, *, out: str | os.PathLike[str], **options: Any
) -> SiteFiles:
    """Deal an instance into two shares and a public file, for ``party``, in the folder ``out``.

    It returns the paths ``alice``, ``bob`` and ``public``, and the ``seed``.
    """
    return write_sites(instance, bob, Path(out), python_options(Task.SPLIT, options))[0]
