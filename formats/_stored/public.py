"""``public.json``: what both parties may know. It may be written by hand, so all is checked."""

import hashlib
import json
from dataclasses import replace
from typing import Any

import numpy as np

from partlll._choices import ProblemName, choose, exact, whole
from partlll._engine.lll import Bounds
from partlll._errors import InputError
from partlll._instances.instance import Labels
from partlll._instances.list_coloring import ColorLists
from partlll._limits import MAX_COLORS, MAX_VARIABLES
from partlll._protocols.parameters import PublicParameters, Settings
from partlll._rows import Rows
from partlll.formats._text.loading import Text, quote

PUBLIC_VERSION = 1
_SETTINGS = ("strategy", "method", "eps", "palettes", "xi", "load")
_KEYS = {
    ProblemName.SAT: ("variables", "private", "bounds"),
    ProblemName.HYPERCOLOR: ("vertices", "private", "bounds"),
    ProblemName.LISTCOLOR: ("vertices", "colors", "lists", "private", "bounds"),
    ProblemName.EDGECOLOR: ("vertices", "max_degree"),
}


def check_version(document: Any, what: str, newest: int) -> None:
    if not isinstance(document, dict) or type(document.get("version")) is not int:
        raise InputError(f'not {what}: expected a JSON object with a "version"')
    if not 1 <= document["version"] <= newest:
        raise InputError(f"this release reads {what} up to version {newest}; upgrade partlll")


def _names(labels: Labels, first: int) -> int | list[str]:
    """Labels that count up from ``first`` are written as their number."""
    if isinstance(labels, range) and labels.start == first:
        return len(labels)
    return [str(label) for label in labels]


def to_document(public: PublicParameters) -> dict[str, Any]:
    document: dict[str, Any] = {
        "version": PUBLIC_VERSION,
        "problem": str(public.problem),
        "settings": public.settings.as_dict(public.problem),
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
    document[_KEYS[public.problem][0]] = _names(public.labels, 1)
    if public.private is not None:
        document["private"] = (public.private + 1).tolist()
    if public.lists is not None:
        document["colors"] = _names(public.lists.names, 0)
        document["lists"] = None if public.lists.rows is None else list(public.lists.rows)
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
        key: text if len(text) <= 24 else f"sha256:{hashlib.sha256(text.encode()).hexdigest()}"
        for key, text in texts.items()
    }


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


def parse_settings(value: Any) -> Settings:
    return Settings.of(**_object(value, '"settings"', _SETTINGS))


def _from_document(document: Any) -> PublicParameters:
    check_version(document, "a file of public parameters", PUBLIC_VERSION)
    problem = choose(ProblemName, document.get("problem"))
    keys = _KEYS[problem]
    _object(document, f"a {problem} file", ("version", "problem", "settings", "public_seed", *keys))
    labels = _labels(document.get(keys[0]), keys[0], 1, MAX_VARIABLES)
    public = PublicParameters(problem, labels, parse_settings(document.get("settings", {})))
    if (seed := document.get("public_seed")) is not None:
        public = replace(public, seed=whole(seed, '"public_seed"', 0, 2**63 - 1))
    if (degree := document.get("max_degree")) is not None:
        public = replace(public, max_degree=whole(degree, '"max_degree"', 0, MAX_VARIABLES))
    if problem is ProblemName.LISTCOLOR:
        public = replace(public, lists=_color_lists(document, labels))
    private = []
    if document.get("private") is not None:
        private = _places(document["private"], '"private"', 1, len(labels))
        public = replace(public, private=np.array(sorted(private), np.int64) - 1)
    if document.get("bounds") is not None:
        given = _object(document["bounds"], '"bounds"', ("M", "p", "D", "h"))
        events, degree, width = (whole(given.get(key), f'"{key}"', 0, 2**62) for key in "MDh")
        chance = exact(given.get("p"), '"p"', 1)
        bounds = Bounds(len(labels) - len(private), events, chance, degree, width)
        public = replace(public, bounds=bounds)
    return public


def parse_public(text: Text) -> PublicParameters:
    document = text.json()
    with text.blamed():
        return _from_document(document)
