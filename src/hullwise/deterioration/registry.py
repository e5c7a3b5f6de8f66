"""The models that a case can name. A new one is a module and one entry here."""

from typing import Annotated

from pydantic import Field

from hullwise.deterioration.crack_lives import CrackLives
from hullwise.deterioration.paris import Paris
from hullwise.deterioration.power_corrosion import PowerCorrosion

AnyDeterioration = Annotated[PowerCorrosion | Paris | CrackLives, Field(discriminator="model")]
