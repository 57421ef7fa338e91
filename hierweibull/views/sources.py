"""What the views, the plots and the report need of a fit."""

from typing import Any, Protocol

import pandas as pd

from hierweibull.design.fitted import FittedModel
from hierweibull.posterior.posterior import Posterior
from hierweibull.tables import Table


class Fitted(Protocol):
    @property
    def posterior(self) -> Posterior: ...

    @property
    def fitted_model(self) -> FittedModel: ...

    @property
    def data(self) -> Table: ...


class Answering(Fitted, Protocol):
    def design_strength(self, *members: Any, **arguments: Any) -> pd.DataFrame: ...

    def verify(self, *member: Any, **arguments: Any) -> pd.DataFrame: ...
