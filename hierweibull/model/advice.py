"""The remedies that hold for glass alone."""

from hierweibull.defaults import LITERATURE
from hierweibull.messages import Remedy
from hierweibull.physics.crack_growth import N_OF_GLASS
from hierweibull.tables import Table


def literature_for(table: Table) -> list[Remedy]:
    """None for another material. Its wording goes on without it."""
    return [Remedy("prior", LITERATURE)] if table.may_be_glass else []


def own_n_for(table: Table) -> Remedy:
    return Remedy("n", round(N_OF_GLASS)) if table.may_be_glass else Remedy("n")
