"""``public.json``: what both parties may know. It may be written by hand, so all is checked.

A file is written as the first version that can hold it, so older releases read what they can.
"""

import hashlib
import json
from dataclasses import replace
from typing import Any

import numpy as np

from partlll._choices import ProblemName, choose, exact, whole
from partlll._engine.lll import Bounds
from partlll._errors import InputError
from partlll._instances.formula import Occurring, declared_count
from partlll._instances.identity import LEFT, RIGHT, Sided, label_key
from partlll._instances.instance import Labels
from partlll._instances.list_coloring import ColorLists
from partlll._instances.ordering import label_order
from partlll._limits import MAX_COLORS, MAX_VARIABLES
from partlll._palette import OfDegree, color_count, vertex_colors
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.settings import Settings
from partlll._rows import Array, Rows
from partlll.formats._text.loading import Text, quote

PUBLIC_VERSION = 4
_FIRST_SETTINGS = ("strategy", "method", "eps", "palettes", "xi", "load")
_SETTINGS: tuple[str, ...] = (
    *_FIRST_SETTINGS,
    "budget",
    "multigraph",
    "bipartite",
    "private_variables",
)
# Files hold these public parameters among the settings, though no option sets them.
_FACTS = {"by_id": "by_id", "aligned": "is_aligned", "sitting": "is_sitting"}
_FACTS["schedule"] = "is_schedule"
_THIRD_SETTINGS = ("match_names", "fold_labels", "common_edges", "show_common", "by_id", "aligned")
_FOURTH_FOR_FORMULAS = ("shared", "fold_labels", "sitting")
_SETTINGS += (*_THIRD_SETTINGS, "shared", "sitting", "schedule", "slots")
_PRIVATE = ("private", "private_to_alice", "bounds")
_KEYS = {
    ProblemName.SAT: ("variables", "occurring", *_PRIVATE),
    ProblemName.HYPERCOLOR: ("vertices", *_PRIVATE),
    ProblemName.LISTCOLOR: ("vertices", "colors", "lists", "max_degree", *_PRIVATE),
    ProblemName.EDGECOLOR: ("vertices", "max_degree"),
}
_SIDES = {"left": LEFT, "right": RIGHT}
DIGEST_MARK = "sha256:"


def check_version(document: Any, what: str, newest: int) -> None:
    if not isinstance(document, dict) or type(document.get("version")) is not int:
        raise InputError(f'not {what}: expected a JSON object with a "version"')
    if not 1 <= document["version"] <= newest:
        raise InputError(f"this release reads {what} up to version {newest}; upgrade partlll")


def _names(labels: Labels, first: int) -> int | list[str]:
    """Labels that count up from ``first`` are written as their number."""
    if isinstance(labels, range) and labels.start == first:
        return len(labels)
    return list(map(label_key, labels))


def _formula_settings(public: PublicParameters) -> dict[str, object]:
    """A side lists its unmatched names without its peer, so that is not among them."""
    settings, stored = public.settings, dict[str, object]()
    if settings.match_names is not None:
        stored["match_names"] = settings.match_names
    if settings.fold_labels:
        stored["fold_labels"] = True
    if settings.shared is not None:
        stored["shared"] = settings.shared.entries()
    return {} if public.listed else stored


def stored_settings(public: PublicParameters) -> dict[str, object]:
    settings: dict[str, object] = {**public.settings.as_dict(public.problem)}
    if public.settings.private_variables and public.private is None:
        settings["private_variables"] = True  # the parties are yet to find them
    if public.problem is ProblemName.SAT:
        if public.is_sitting:
            settings["sitting"] = True
        return settings | _formula_settings(public)
    if public.settings.match_names is not None and not public.listed:
        settings["match_names"] = public.settings.match_names
    if public.settings.fold_labels or (public.settings.fold_labels is False and not public.listed):
        settings["fold_labels"] = public.settings.fold_labels
    if public.slots is not None:
        settings["slots"] = public.slots
    switches = {name: getattr(public.settings, name) for name in ("common_edges", "show_common")}
    switches |= {name: getattr(public, field) for name, field in _FACTS.items()}
    return settings | {name: True for name, is_set in switches.items() if is_set}


def _version_of(document: dict[str, Any], public: PublicParameters) -> int:
    settings, entry = public.settings, public.entry
    since = 2 if entry is None else entry.since  # a user's protocol has no entry
    if public.problem is ProblemName.SAT and document["settings"].keys() & _FOURTH_FOR_FORMULAS:
        return 4
    if public.is_schedule or "delta-" in str(settings.budget):
        return 4
    if (
        document["settings"].keys() & _THIRD_SETTINGS
        or (public.problem is ProblemName.LISTCOLOR and public.max_degree is not None)
        or (isinstance(settings.budget, OfDegree) and settings.budget != "delta")
    ):
        return max(since, 3)
    is_first = (
        public.listed
        and public.private_to_alice is None
        and "occurring" not in document
        and document["settings"].keys() <= set(_FIRST_SETTINGS)
    )
    return max(since, 1 if is_first else 2)


def to_document(public: PublicParameters) -> dict[str, Any]:
    document: dict[str, Any] = {
        "version": PUBLIC_VERSION,
        "problem": str(public.problem),
        "settings": stored_settings(public),
        "public_seed": public.seed,
        "max_degree": public.max_degree,
    }
    if (bounds := public.bounds) is not None:
        document["bounds"] = {
            "M": bounds.event_count,
            "p": str(bounds.probability),
            "D": bounds.dependency_degree,
            "h": bounds.shared_per_event,
        }
    if public.listed and public.problem is ProblemName.SAT:
        document["variables"] = declared_count(public.labels)
        if isinstance(public.labels, Occurring):
            document["occurring"] = list(public.labels)
    elif public.listed:
        document["vertices"] = _names(public.labels, 1)
    if public.private is not None:
        document["private"] = (public.private + 1).tolist()
    if public.private_to_alice is not None:
        document["private_to_alice"] = (public.private_to_alice + 1).tolist()
    if public.lists is not None:
        document["colors"] = _names(public.lists.names, 0)
        document["lists"] = None if public.lists.rows is None else list(public.lists.rows)
    document["version"] = _version_of(document, public)
    return {key: value for key, value in document.items() if value is not None}


def format_public(public: PublicParameters) -> bytes:
    members = [f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in to_document(public).items()]
    return ("{\n" + ",\n".join(members) + "\n}\n").encode()


def fingerprints(public: PublicParameters) -> dict[str, str]:
    """Each parameter by name: as it is if short, else as a digest."""
    document = to_document(public)
    del document["version"]
    for group in ("settings", "bounds"):
        document |= {f"{group}.{key}": value for key, value in document.pop(group, {}).items()}
    texts = {key: json.dumps(value) for key, value in document.items()}
    return {
        key: text if len(text) <= 24 else DIGEST_MARK + hashlib.sha256(text.encode()).hexdigest()
        for key, text in texts.items()
    }


def from_fingerprints(prints: dict[str, Any]) -> PublicParameters:
    """The inverse of ``fingerprints``, where none of them is a digest."""
    document: dict[str, Any] = {"version": PUBLIC_VERSION}
    try:
        for name, text in prints.items():
            group, _, key = name.rpartition(".")
            (document.setdefault(group, {}) if group else document)[key] = json.loads(text)
    except (ValueError, TypeError, RecursionError):
        raise InputError("its public parameters are damaged") from None
    return _from_document(document, ordered=False)


def _object(value: Any, what: str, keys: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a JSON object")
    for key in value.keys() - keys:
        raise InputError(f"{what} has no key {quote(key)}; it takes {', '.join(keys)}")
    return value


def _labels(value: Any, key: str, first: int, most: int) -> Labels:
    if not isinstance(value, list) or key == "variables":
        return range(first, first + whole(value, f'"{key}"', 0, most))
    if any(type(label) not in (int, str) or label == "" for label in value):
        raise InputError(f'"{key}" must list strings or whole numbers')
    labels = [str(label) for label in value]
    if len(set(labels)) < len(labels):
        raise InputError(f'"{key}" lists a label twice')
    return labels


def _places(value: Any, what: str, first: int, count: int) -> list[int]:
    """A list of distinct whole numbers from ``first``."""
    valid = (
        isinstance(value, list) and set(map(type, value)) <= {int} and len(set(value)) == len(value)
    )
    if not valid or (value and not first <= min(value) <= max(value) < first + count):
        raise InputError(f"{what} must list distinct numbers from {first} to {first + count - 1}")
    return list(value)


def _color_lists(document: dict[str, Any], labels: Labels) -> ColorLists:
    lists = document.get("lists")
    if isinstance(lists, dict):  # by hand: the colors of each vertex, by name
        named = [_labels(lists.get(str(v)) or [], f"lists.{v}", 0, MAX_COLORS) for v in labels]
        places: dict[str, int] = {}
        lists = [[places.setdefault(str(color), len(places)) for color in row] for row in named]
        names: Labels = list(places)
    else:
        names = _labels(document.get("colors"), "colors", 0, MAX_COLORS)
    if lists is None and len(names):
        return ColorLists(names)
    if not isinstance(lists, list) or len(lists) != len(labels):
        raise InputError(
            'list coloring needs "colors" above 0, or "lists" with one for each vertex'
        )
    for label, row in zip(labels, lists, strict=True):
        if not _places(row, 'each of "lists"', 0, len(names)):
            raise InputError(f"vertex {quote(label)} has no list of colors")
    return ColorLists(names, Rows.of(lists))


def with_settings(public: PublicParameters, value: Any) -> PublicParameters:
    """The inverse of ``stored_settings``."""
    given = _object(value, '"settings"', _SETTINGS)
    facts: dict[str, Any] = {field: bool(given.get(name)) for name, field in _FACTS.items()}
    facts["slots"] = None if given.get("slots") is None else str(given["slots"])
    if facts["is_schedule"] and public.problem is not ProblemName.EDGECOLOR:
        raise InputError('"schedule" belongs to edge coloring')
    if facts["is_sitting"] and public.problem is not ProblemName.SAT:
        raise InputError('"sitting" belongs to formulas')
    return replace(public, settings=Settings.of(**given), **facts)


def _sided(label: object) -> Sided:
    side, colon, name = str(label).partition(":")
    if not colon or side not in _SIDES:
        raise InputError(f'bipartite "vertices" start with left: or right:, unlike {quote(label)}')
    return Sided(_SIDES[side], name)


def _with_labels(
    public: PublicParameters, document: dict[str, Any], *, ordered: bool
) -> tuple[PublicParameters, Array]:
    """With its variables and any lists; and where the document's variables now stand, if moved."""
    key = _KEYS[public.problem][0]
    given, order = document.get(key), np.zeros(0, np.int64)
    labels = _labels(given, key, 1, MAX_VARIABLES)
    if document.get("occurring") is not None:
        numbers = sorted(_places(document["occurring"], '"occurring"', 1, len(labels)))
        labels = Occurring(np.array(numbers, np.int32), len(labels))
    if ordered and isinstance(labels, list):
        order = label_order(labels)
        labels = [labels[place] for place in order.tolist()]
    if public.problem is ProblemName.LISTCOLOR:
        lists = _color_lists(document, labels)
        if lists.rows is not None and len(order) and isinstance(document["lists"], list):
            lists = lists._replace(rows=lists.rows.take(order))
        public = replace(public, lists=lists)
    if public.settings.bipartite and public.problem is ProblemName.EDGECOLOR:
        labels = list(map(_sided, labels))
    return replace(public, labels=labels), np.argsort(order)


def _with_private(
    public: PublicParameters, document: dict[str, Any], moved: Array
) -> PublicParameters:
    def places(key: str) -> Array | None:
        if document.get(key) is None:
            return None
        found = np.array(_places(document[key], f'"{key}"', 1, len(public.labels)), np.int64) - 1
        return np.sort(moved[found] if len(moved) else found)

    private, alices = places("private"), places("private_to_alice")
    if alices is not None and (private is None or not np.isin(alices, private).all()):
        raise InputError('"private_to_alice" must be part of "private"')
    return replace(public, private=private, private_to_alice=alices)


def _with_bounds(public: PublicParameters, value: Any) -> PublicParameters:
    given = _object(value, '"bounds"', ("M", "p", "D", "h"))
    events, degree, width = (whole(given.get(key), f'"{key}"', 0, 2**62) for key in "MDh")
    shared = len(public.labels) - (0 if public.private is None else len(public.private))
    chance = exact(given.get("p"), '"p"', 1)
    return replace(public, bounds=Bounds(shared, events, chance, degree, width))


def _unlisted(public: PublicParameters, document: dict[str, Any]) -> PublicParameters:
    needed = _KEYS[public.problem][0]
    for key in ("occurring", "lists", *_PRIVATE):
        if document.get(key) is not None:
            raise InputError(f'"{key}" needs "{needed}"')
    if document.get("colors") is not None:
        colors = range(whole(document["colors"], '"colors"', 1, MAX_COLORS))
        public = replace(public, lists=ColorLists(colors))
    return replace(public, listed=False)


def _colors_by_degree(given: str, degree: int | None) -> int:
    colors = color_count(given, '"colors"')
    if isinstance(colors, OfDegree) and degree is None:
        raise InputError(f'"colors": "{colors}" needs "max_degree"')
    return vertex_colors(colors, degree or 0)


def _from_document(document: Any, *, ordered: bool) -> PublicParameters:
    check_version(document, "a file of public parameters", PUBLIC_VERSION)
    problem = choose(ProblemName, document.get("problem"))
    keys = _KEYS[problem]
    _object(document, f"a {problem} file", ("version", "problem", "settings", "public_seed", *keys))
    public = with_settings(PublicParameters(problem, (), Settings()), document.get("settings", {}))
    if (seed := document.get("public_seed")) is not None:
        public = replace(public, seed=whole(seed, '"public_seed"', 0, 2**63 - 1))
    if (degree := document.get("max_degree")) is not None:
        public = replace(public, max_degree=whole(degree, '"max_degree"', 0, MAX_VARIABLES))
    if isinstance(document.get("colors"), str):
        document = document | {"colors": _colors_by_degree(document["colors"], public.max_degree)}
    if document["version"] > 1 and document.get(keys[0]) is None:
        return _unlisted(public, document)
    public, moved = _with_labels(public, document, ordered=ordered)
    public = _with_private(public, document, moved)
    return public if document.get("bounds") is None else _with_bounds(public, document["bounds"])


def parse_public(text: Text, *, ordered: bool = False) -> PublicParameters:
    """``ordered``: number the vertices by their labels, whatever order the file lists them in."""
    document = text.json()
    with text.blamed():
        return _from_document(document, ordered=ordered)
