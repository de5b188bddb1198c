"""What a formula takes from its comments, and from the options that concern its names."""

from partlll._instances.formula import Formula
from partlll._instances.name_table import lines_by_pattern, with_helpers
from partlll._phrases import phrase
from partlll.formats._text.reading import Reading


def apply_naming(formula: Formula, reading: Reading) -> None:
    """``formula`` has just been read, and has the lines of any form that we know."""
    if reading.names is not None:
        if lines := lines_by_pattern(formula.comments, formula.declared, reading.names):
            formula.lines = lines
        else:
            usual = ", so its names are read as usual" if formula.lines else ""
            reading.notify(phrase("{}no comment fits {names}{}", formula.file_prefix, usual))
    if reading.helpers is not None:
        formula.lines = with_helpers(formula.lines, reading.helpers)
        if not any(line.is_helper and not line.is_marked for line in formula.lines):
            reading.notify(phrase("{}no whole name fits {helpers}", formula.file_prefix))
    if reading.shared is not None:  # a common variable need not occur in both shares
        formula.labels = range(1, max(formula.declared, reading.shared.highest) + 1)
