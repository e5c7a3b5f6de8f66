"""The models that a case can name. A new one is a module and one entry here."""

from typing import Annotated

from pydantic import Field

from hullwise.deterioration.crack_and_corrosion import CrackAndCorrosion
from hullwise.deterioration.crack_growth import CrackGrowth
from hullwise.deterioration.crack_lives import CrackLives
from hullwise.deterioration.hull_girder import HullGirder
from hullwise.deterioration.markov import Markov
from hullwise.deterioration.paris import Paris
from hullwise.deterioration.plating import Plating
from hullwise.deterioration.power_corrosion import PowerCorrosion
from hullwise.deterioration.saturating_corrosion import SaturatingCorrosion
from hullwise.deterioration.sn_fatigue import SnFatigue

AnyDeterioration = Annotated[
    PowerCorrosion
    | SaturatingCorrosion
    | Plating
    | Paris
    | CrackGrowth
    | SnFatigue
    | CrackLives
    | Markov
    | CrackAndCorrosion
    | HullGirder,
    Field(discriminator="model"),
]
