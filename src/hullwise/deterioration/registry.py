"""The models that a case can name. A new one is a module and one entry here."""

from typing import Annotated

from pydantic import Field

from hullwise.deterioration.crack_lives import CrackLives
from hullwise.deterioration.paris import Paris
from hullwise.deterioration.plating import Plating
from hullwise.deterioration.power_corrosion import PowerCorrosion
from hullwise.deterioration.sn_fatigue import SnFatigue

AnyDeterioration = Annotated[
    PowerCorrosion | Paris | CrackLives | Plating | SnFatigue, Field(discriminator="model")
]
