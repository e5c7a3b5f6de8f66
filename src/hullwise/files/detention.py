"""Fits and back-tests the probability of detention, from a table of inspections."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

from hullwise.errors import InputError, Problem, explained_by
from hullwise.files.inspection_records import Selection, read_inspection_records
from hullwise.files.tables import TableOptions
from hullwise.fleet.port_state.backtest import Backtest, backtest
from hullwise.fleet.port_state.detention_fit import fit_detention_model
from hullwise.fleet.port_state.detention_model import DetentionModel
from hullwise.version import STAMP


@dataclass(frozen=True)
class DetentionFit:
    model: DetentionModel = field(repr=False)
    warnings: tuple[Problem, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        model = self.model.model_dump(mode="json", exclude_defaults=True)
        return {**STAMP, **model, "warnings": list(map(str, self.warnings))}


def fit_detention(
    path: str | PathLike[str],
    options: TableOptions | None = None,
    *,
    predictors: Sequence[str] = (),
    with_: Sequence[str] = (),
    without: Sequence[str] = (),
    known_before: Sequence[str] = (),
    age_bands: Sequence[float] = (),
    size_bands: Sequence[float] = (),
) -> DetentionFit:
    """Each keyword is the option of that name of `hullwise fleet fit`."""
    selection = Selection(predictors, with_, without, known_before)
    records, warnings = read_inspection_records(Path(path), options, selection)
    bands = {"age_band": age_bands, "size_band": size_bands}
    with explained_by(warnings):
        for name, edges in bands.items():
            option = f"--{name.replace('_', '-')}s"
            if not all(a < b for a, b in pairwise([0, *edges, 1e9])):
                raise InputError(Problem("give rising numbers above 0, as in 5,15,25.", key=option))
            if edges and name not in records.predictors:
                message = f"it says what the column '{name}' means, and none is used. Leave it out."
                raise InputError(Problem(message, key=option))
        model = fit_detention_model(records, bands)
    return DetentionFit(model, tuple(warnings))


def backtest_detention(
    path: str | PathLike[str],
    options: TableOptions | None = None,
    *,
    predictors: Sequence[str] = (),
    with_: Sequence[str] = (),
    without: Sequence[str] = (),
    known_before: Sequence[str] = (),
    test_share: float | None = None,
    split: date | None = None,
) -> Backtest:
    """Each keyword is the option of that name of `hullwise fleet backtest`."""
    if split and test_share is not None:
        raise InputError("give --test-share or --split, not both.")
    selection = Selection(predictors, with_, without, known_before)
    records, warnings = read_inspection_records(Path(path), options, selection)
    with explained_by(warnings):
        share = 1 / 3 if test_share is None else test_share
        result = backtest(records, test_share=share, split=split)
    return replace(result, warnings=(*warnings, *result.warnings))
