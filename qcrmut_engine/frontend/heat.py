"""For a front end that draws where the survivors are."""

from qcrmut_engine.campaign.campaign import heat_of
from qcrmut_engine.campaign.heat import Heat, Mark, marks_of

__all__ = ["Heat", "Mark", "heat_of", "marks_of"]
