"""Models from data: PoD curves from trials, corrosion from gaugings, Paris constants from tests."""
