"""The folder in which a fleet run keeps each finished asset, one JSON file for each key."""

from pathlib import Path

from pydantic import ValidationError

from hullwise.errors import InputError, Problem
from hullwise.files.atomic import write_atomically
from hullwise.fleet.asset_plan import AssetPlan


class SavedPlans:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            message = f"finished assets cannot be saved here ({error.strerror}). Give --store."
            raise InputError(Problem(message, file=str(folder))) from None

    def get(self, key: str) -> AssetPlan | None:
        """None where there is none, or the file is damaged: the asset is then planned again."""
        try:
            saved = AssetPlan.model_validate_json((self.folder / f"{key}.json").read_bytes())
        except (OSError, ValidationError):
            return None
        return saved if saved.key == key and (saved.steps or saved.reason) else None

    def put(self, key: str, plan: AssetPlan) -> None:
        write_atomically(self.folder / f"{key}.json", plan.model_dump_json())
