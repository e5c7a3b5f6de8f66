"""What is wrong with a user's input, and where."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches

_NAMES_LISTED = 12


@dataclass(frozen=True)
class Problem:
    """One error or warning. The message says what is wrong and what to do about it."""

    message: str
    file: str | None = None
    line: int | None = None
    key: str | None = None
    sheet: str | None = None
    cell: str | None = None
    more: int = 0
    """How many further places have the same cause."""

    def __str__(self) -> str:
        parts = [
            self.file,
            self.sheet and f"sheet {self.sheet}",
            self.cell or (self.line and f"line {self.line}"),
            self.key,
        ]
        where = ", ".join(str(part) for part in parts if part)
        if self.more:
            where = f"{where} (and {self.more} more)".lstrip()
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """Input that cannot be used, with every problem that was found in it."""

    warnings: tuple[Problem, ...] = ()
    """On how the input was read, where that may explain the refusal."""

    def __init__(self, problems: Problem | str | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class TargetsNotMetError(Exception):
    """No plan was found that meets the targets. `proved` says that none exists."""

    def __init__(self, message: str, *, proved: bool = False) -> None:
        super().__init__(message)
        self.proved = proved


@contextmanager
def explained_by(warnings: Iterable[Problem], file: str | None = None) -> Iterator[None]:
    """Adds the warnings on a file's reading to an InputError, and with `file`, its name."""
    try:
        yield
    except InputError as error:
        located = InputError(replace(each, file=file or each.file) for each in error.problems)
        located.warnings = tuple(warnings)
        raise located from None


def check_range(option: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        message = f"{value:g} is not a number from {low:g} to {high:g}. Give one that is."
        raise InputError(Problem(message, key=option))


def check_choice(kind: str, value: str | None, known: Collection[str]) -> None:
    if value is not None and value not in known:
        raise InputError(unknown(kind, value, known))


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a misspelling of."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    match = get_close_matches(name.casefold()[:100], by_folded, n=1, cutoff=0.6)
    return by_folded[match[0]] if match else None


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among the known ones."""
    known = list(known)
    if match := nearest(name, known):
        return f"unknown {kind} '{name}'. Did you mean '{match}'?"
    if not known:
        return f"unknown {kind} '{name}'. None is defined: add it first."
    more = len(known) - _NAMES_LISTED
    listed = ", ".join(known[:_NAMES_LISTED]) + (f", and {more:,} more" if more > 0 else "")
    return f"unknown {kind} '{name}'. Use one of: {listed}."
