"""Invented colleges: two departments that share some teachers, with a week that is known to fit."""

import csv
import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat")
_ATTEMPTS = 1000
Slot = tuple[str, int]


class Lesson(NamedTuple):
    group: str
    teacher: str
    slot: Slot  # in the planted week
    is_fixed: bool


class College(NamedTuple):
    slots: list[Slot]
    lessons: tuple[list[Lesson], list[Lesson]]  # by department
    absences: tuple[list[tuple[str, Slot]], list[tuple[str, Slot]]]  # as each department knows them
    shared: list[str]

    def write(self, folder: Path) -> None:
        """``slots.csv``, and for north and south a week and its absences."""
        folder.mkdir(exist_ok=True)
        write_table(folder / "slots.csv", ["Day", "Period"], self.slots)
        for name, lessons, absences in zip(
            ("north", "south"), self.lessons, self.absences, strict=True
        ):
            rows = [
                (x.group, x.teacher, *(x.slot if x.is_fixed else ("", "")), "", "") for x in lessons
            ]
            heading = ["class", "teacher", "Fixed day", "Fixed period", "Day", "Period"]
            write_table(folder / f"{name}.csv", heading, rows)
            away = [(who, *slot) for who, slot in absences]
            write_table(folder / f"{name}-away.csv", ["teacher", "Day", "Period"], away)


def write_table(path: Path, heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([heading, *rows])


def college(
    seed: int,
    classes: int = 10,
    own_teachers: int = 18,
    shared_teachers: int = 13,
    days: int = 6,
    periods: int = 7,
    absences: int = 174,
    fixed: int = 6,
) -> College:
    """``classes``, ``own_teachers`` and ``fixed`` are for each department.

    By default it has about 650 lessons in 42 slots, and one class has all slots but one.
    """
    rng, slots = random.Random(seed), list(product(DAYS[:days], range(1, periods + 1)))
    shared = [f"T{number + 1}" for number in range(shared_teachers)]
    busy: dict[str, set[Slot]] = defaultdict(set)
    lessons: tuple[list[Lesson], list[Lesson]] = ([], [])
    for number, (side, letter) in product(range(classes), enumerate("NS")):
        group = f"{letter}{number + 1}"
        teachers = shared + [f"{letter}T{each + 1}" for each in range(own_teachers)]
        wanted = (
            len(slots) - 1 if number == side == 0 else round(len(slots) * rng.uniform(0.6, 0.95))
        )
        for _ in range(_ATTEMPTS):  # a course is up to six lessons with one teacher
            if len(busy[group]) == wanted:
                break
            teacher = rng.choice(teachers)
            free = [slot for slot in slots if slot not in busy[group] and slot not in busy[teacher]]
            count = min(rng.randint(2, 6), len(free), wanted - len(busy[group]))
            for slot in rng.sample(free, count):
                busy[group].add(slot)
                busy[teacher].add(slot)
                lessons[side].append(Lesson(group, teacher, slot, is_fixed=False))
    for own in lessons:
        for place in rng.sample(range(len(own)), fixed):
            own[place] = own[place]._replace(is_fixed=True)

    # An absence takes what a teacher has free on one day.
    away: tuple[list[tuple[str, Slot]], list[tuple[str, Slot]]] = ([], [])
    staff = [sorted({lesson.teacher for lesson in own}) for own in lessons]
    for _ in range(_ATTEMPTS):
        left = absences - sum(map(len, away))
        side, day = rng.randrange(2), rng.choice(DAYS[:days])
        teacher = rng.choice(staff[side])
        free = [slot for slot in slots if slot[0] == day and slot not in busy[teacher]][:left]
        busy[teacher].update(free)
        away[side].extend((teacher, slot) for slot in free)
    return College(slots, lessons, away, sorted(set(staff[0]) & set(staff[1])))
