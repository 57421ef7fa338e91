"""`Fit`: what a user can do with a finished joint fit."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hierweibull.api.base_fit import BaseFit, Labels, Loads, Numbers, Proofs
from hierweibull.api.prior_export import write_as_prior
from hierweibull.defaults import ALPHA, GAMMA_PRESTRESS, PROBABILITY
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.questions import Question
from hierweibull.design.strength.solving import Strength
from hierweibull.errors import refusal, require_whole
from hierweibull.messages import PYTHON
from hierweibull.model.inputs import Inputs
from hierweibull.plumbing import arviz_compat
from hierweibull.plumbing.files import PathLike
from hierweibull.plumbing.progress import progress_bar
from hierweibull.posterior import predictive
from hierweibull.posterior.posterior import Posterior, as_dataset, derived
from hierweibull.posterior.saved import storage
from hierweibull.posterior.summary import summarise
from hierweibull.tables import Columns, Data, Headers, Rows, Source, Table, options_among


class Fit(BaseFit):
    """A finished joint fit. Make one with `fit` or `load`.

    `posterior` and `fitted_model` are for the package's own parts, and may change.
    """

    def __init__(self, posterior: Posterior) -> None:
        self.posterior = posterior
        self._idata: Any = None

    @cached_property
    def fitted_model(self) -> FittedModel:
        return FittedModel.of(self.posterior)

    @property
    def data(self) -> Table:
        return self.posterior.inputs.table

    @property
    def seed(self) -> int:
        """With the same data, model and versions, this seed gives the same draws."""
        return int(self.posterior.sampling["seed"])

    @property
    def converged(self) -> bool:
        return self.posterior.convergence.reached

    @property
    def checks(self) -> pd.DataFrame:
        """`passed`, `message` and `ran`, by the check's name."""
        checks = self.posterior.checks
        return pd.DataFrame(
            {
                "passed": [c.passed for c in checks],
                "message": [str(c.message) for c in checks],
                "ran": [c.ran for c in checks],
            },
            index=pd.Index([c.name for c in checks], name="check"),
        )

    @property
    def idata(self) -> Any:
        """A copy of the fit for ArviZ: an InferenceData on ArviZ 0.23, a DataTree on ArviZ 1.

        Changing its values changes no answer. What you add to it is saved with the fit.
        """
        if self._idata is None:
            groups = {name: group.copy(deep=True) for name, group in self.posterior.groups.items()}
            self._idata = arviz_compat.to_idata(groups, storage.attributes(self.posterior))
        return self._idata

    def summary(self) -> pd.DataFrame:
        """The estimates: shape, scale and COV per edge type, n, the sds and the supplier shares.

        Returns
        -------
        pandas.DataFrame
            `quantity`, `edge_type`, its `median`, `mean` and `sd`, the 95% interval from `lower_95`
            to `upper_95`, the sampler's `r_hat` and `ess_bulk`, and `note`. With factors of your
            own, `level` too.

        Examples
        --------
        >>> fit.summary()["quantity"][0]
        'shape'
        """
        return summarise(self.posterior)

    def quantile_draws(
        self,
        edge: Labels | None = None,
        span_mm: Numbers | None = None,
        *,
        stress_rate_mpa_s: Numbers | None = None,
        supplier: Labels | None = None,
        probability: Numbers = PROBABILITY,
        n: Numbers | None = None,
        duration: float | str | Sequence[float | str] | None = None,
        profile: Source | Sequence[Source] | None = None,
        thickness_mm: Numbers | None = None,
        at: Mapping[str, Any] | None = None,
        prestress_mpa: Numbers | None = None,
        prestress_sd_mpa: Numbers | None = None,
        plies: int | Sequence[int] | None = None,
    ) -> xr.Dataset:
        """Each posterior draw's own p-quantile, from which the tolerance bound is taken.

        Parameters
        ----------
        edge, span_mm, stress_rate_mpa_s, duration, profile, supplier, thickness_mm, prestress_mpa
            As in `design_strength`.
        prestress_sd_mpa, probability, plies, n, at
            The same.

        Returns
        -------
        xarray.Dataset
            `quantile_mpa` by `chain`, `draw` and `member`, which ArviZ takes as it is.

        Examples
        --------
        >>> fit.quantile_draws("ground", [100, 3000])["quantile_mpa"].dims
        ('chain', 'draw', 'member')
        """
        members = Question.of(
            edge=edge,
            span_mm=span_mm,
            supplier=supplier,
            thickness_mm=thickness_mm,
            n=n,
            at=at,
            prestress_mpa=prestress_mpa,
            prestress_sd_mpa=prestress_sd_mpa,
            plies=plies,
            profile=profile,
            stress_rate_mpa_s=stress_rate_mpa_s,
            duration=duration,
            probability=probability,
        ).members(self.fitted_model)
        values = [Strength(self.fitted_model, m).quantile_draws() for m in members]
        posterior = self.posterior.groups["posterior"]
        by_chain = np.transpose(values).reshape(posterior.sizes["chain"], -1, len(members))
        asked = pd.DataFrame(member.asked() for member in members).dropna(axis=1, how="all")
        return xr.Dataset(
            {"quantile_mpa": (("chain", "draw", "member"), by_chain)},
            {
                "chain": posterior["chain"],
                "draw": posterior["draw"],
                "member": asked.index.to_numpy(),
            }
            | {name: ("member", asked[name].to_numpy()) for name in asked if name != "confidence"},
        )

    def contrast(
        self,
        edge: Labels | None = None,
        span_mm: float | None = None,
        *,
        supplier: str | Sequence[str | None] | None = None,
        at: Mapping[str, Any] | None = None,
        stress_rate_mpa_s: float | None = None,
        duration: float | str | None = None,
        probability: float = PROBABILITY,
        n: float | None = None,
        profile: Source | None = None,
        thickness_mm: float | None = None,
        prestress_mpa: float | None = None,
        prestress_sd_mpa: float | None = None,
        plies: int | None = None,
        proof: str | tuple[Any, ...] | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        profile_columns: Mapping[str, str] | None = None,
    ) -> pd.DataFrame:
        """Whether the second of two edge types, suppliers or processes is stronger than the first.

        Parameters
        ----------
        edge, supplier, at
            Exactly one of these has two values, as edge=["ground", "polished"] or
            at={"wheel": ["A", "B"]}. Among two suppliers, None is a new one. By default
            the supplier is the one that was added to a prior, or else a new one.
        span_mm, stress_rate_mpa_s, duration, probability, n, profile, thickness_mm, prestress_mpa
            As in `design_strength`, but one value each.
        prestress_sd_mpa, plies, proof, encoding, decimal, profile_columns
            The same.

        Returns
        -------
        pandas.DataFrame
            What is `compared`, the `first` and the `second`, and the rest of the question. `ratio`
            is the second's p-quantile over the first's, as the median over the draws, with its 95%
            interval from `lower_95` to `upper_95`. `chance_stronger` is the share of draws in which
            the second is stronger. Then come the `conclusion`, `failed_checks` and `note`. An edge
            type or a text of your own that is left open gives a row for each level.

        Examples
        --------
        >>> row = fit.contrast(["ground", "polished"], 1500).iloc[0]
        >>> bool(row["lower_95"] < row["ratio"] < row["upper_95"])
        True
        """
        from hierweibull.design.contrasts import contrast_table

        question = Question.of(
            edge=edge,
            span_mm=span_mm,
            supplier=supplier,
            at=at,
            stress_rate_mpa_s=stress_rate_mpa_s,
            duration=duration,
            probability=probability,
            n=n,
            profile=profile,
            thickness_mm=thickness_mm,
            prestress_mpa=prestress_mpa,
            prestress_sd_mpa=prestress_sd_mpa,
            plies=plies,
            proof=proof,
            encoding=encoding,
            decimal=decimal,
            profile_columns=profile_columns,
        )
        return contrast_table(self.fitted_model, question)

    def plan(
        self,
        edge: Labels | None = None,
        span_mm: Numbers | None = None,
        *,
        specimens: int | Sequence[int] | None = None,
        series: int | Sequence[int] | None = None,
        test_span_mm: Numbers | None = None,
        test_rate_mpa_s: float | str | Sequence[Numbers | str] | None = None,
        target_mpa: float | None = None,
        stress_rate_mpa_s: Numbers | None = None,
        duration: float | str | Sequence[float | str] | None = None,
        profile: Source | Sequence[Source] | None = None,
        supplier: Labels | None = None,
        thickness_mm: Numbers | None = None,
        probability: Numbers = PROBABILITY,
        n: Numbers | None = None,
        at: Mapping[str, Any] | None = None,
        prestress_mpa: Numbers | None = None,
        prestress_sd_mpa: Numbers | None = None,
        plies: int | Sequence[int] | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        profile_columns: Mapping[str, str] | None = None,
        seed: int = 0,
        progress: bool = False,
        test_hold: str | Sequence[str] | None = None,
        same_batch: bool = False,
    ) -> pd.DataFrame:
        """Forecast a supplier's characteristic strength after more tests, which may lower it.

        If you give lists, you get a row for each combination. If you give no programme, a few usual
        ones are compared.

        Parameters
        ----------
        edge, span_mm, stress_rate_mpa_s, duration, profile, supplier, thickness_mm, prestress_mpa
            The member, as in `design_strength`.
        prestress_sd_mpa, probability, plies, n, at, encoding
            The same.
        decimal, profile_columns
            As in `design_strength`.
        specimens, series
            How many in all, and over how many separately made series they are split.
        test_span_mm
            Default: 100, or the nearest that was tested.
        test_rate_mpa_s
            Default: 2, or the one tested rate. Several within one programme are a list of their
            own, as in [2, (0.2, 20)], and take turns over its series.
        test_hold
            Further hold tests. "25x36:14d" is 25 specimens at 36 MPa for up to 14 days. They are
            split over the series too. The same programme without them gets a row as well.
        same_batch
            Adds a row in which each series is split over all the rates.
        target_mpa
            Adds the chance of reaching this characteristic strength.
        seed
            The seed of the simulation. Try another one to see the numerical error.
        progress
            Whether to show a progress bar.

        Returns
        -------
        pandas.DataFrame
            The member, the programme, `today_mpa`, and after the tests the mean `expected_mpa`, the
            10% and 90% values `lower_mpa` and `upper_mpa`, their numerical errors `mcse_mpa`,
            `mcse_lower_mpa` and `mcse_upper_mpa`, and `chance_of_lower`. Where the fit estimates n,
            `sd_log_n_today` and its mean after the tests, `sd_log_n`.
            With a target, `chance_of_target` and `chance_if_endless`. The columns that start with
            `verify_` are the same for the value that `verify` would use for that supplier: with the
            `chance_of_bound`, a check then asks for the tolerance bound. Last come `failed_checks`
            and `note`, which says why a row has no forecast.

        Examples
        --------
        >>> row = fit.plan("polished", 3000, specimens=30, series=1).iloc[0]
        >>> bool(row["lower_mpa"] < row["today_mpa"] < row["expected_mpa"])
        True
        """
        from hierweibull.design.planning.programmes import Plan
        from hierweibull.design.planning.results import plan_table

        members = Question.of(
            edge=edge,
            span_mm=span_mm,
            supplier=supplier,
            thickness_mm=thickness_mm,
            n=n,
            at=at,
            prestress_mpa=prestress_mpa,
            prestress_sd_mpa=prestress_sd_mpa,
            plies=plies,
            profile=profile,
            stress_rate_mpa_s=stress_rate_mpa_s,
            duration=duration,
            probability=probability,
            encoding=encoding,
            decimal=decimal,
            profile_columns=profile_columns,
        ).members(self.fitted_model)
        plan = Plan.of(
            test_rate_mpa_s,
            target_mpa,
            seed,
            specimens=specimens,
            series=series,
            test_span_mm=test_span_mm,
            test_hold=test_hold,
            same_batch=same_batch,
        )
        with progress_bar(progress) as stages:
            return plan_table(self.fitted_model, self.posterior, members, plan, stages)

    def accept(
        self,
        delivery: Data | None = None,
        *,
        edge: Labels | None = None,
        span_mm: Numbers | None = None,
        specimens: int | Sequence[int] | None = None,
        supplier: Labels | None = None,
        alpha: float = ALPHA,
        stress_rate_mpa_s: Numbers | None = None,
        duration: float | str | Sequence[float | str] | None = None,
        thickness_mm: Numbers | None = None,
        n: Numbers | None = None,
        at: Mapping[str, Any] | None = None,
        prestress_mpa: Numbers | None = None,
        columns: Columns = None,
        constants: Mapping[str, Any] | None = None,
        units: Mapping[str, str] | None = None,
        sheet: Headers = None,
        wide: bool = False,
        decimal: str | None = None,
        failure: Headers = None,
        rows: Rows = None,
        encoding: str | None = None,
        ignore: Headers = None,
        reading: PathLike | None = None,
        censored: Headers = None,
        leave_out: Headers = None,
        changing: Headers = None,
        date_order: str | None = None,
        effects: Headers = None,
        groups: Headers = None,
    ) -> pd.DataFrame:
        """Limits for one new series, or whether a delivery meets them. It is no proof of strength.

        Parameters
        ----------
        delivery
            A table from `read`, or what `read` takes. Without it, only the limits are given.
        edge, span_mm, stress_rate_mpa_s, duration, thickness_mm, n, at, prestress_mpa
            The test pieces, as in `design_strength`. For a delivery, what its table lacks.
        specimens
            The size of the series, where there is no delivery.
        supplier
            Default: the delivery's own; else the one that was added to a prior; else a new one. If
            several were added, a delivery that names none is not accepted.
        alpha
            The probability that a sound series is rejected.
        columns, constants, units, sheet, wide, decimal, failure, rows, encoding, ignore, reading
            How to read the delivery, as in `read`.
        censored, leave_out, changing, date_order
            As in `read`.
        effects, groups
            Further columns that tell its series apart.

        Returns
        -------
        pandas.DataFrame
            The test pieces, `minimum_limit_mpa`, `mean_limit_mpa`, and the `detectable_drop` of all
            strengths that is rejected four times in five. For a delivery, each `series` with its
            `minimum_mpa`, `mean_mpa` and `verdict`. Then the `reason` why the limits cannot be
            relied on, `failed_checks` and `note`.

        Examples
        --------
        >>> limits = fit.accept(edge="ground", span_mm=200, specimens=6).iloc[0]
        >>> bool(limits["minimum_limit_mpa"] < limits["mean_limit_mpa"])
        True
        """
        from hierweibull.api.accepting import accept

        options = options_among(locals())
        piece = Question.of(
            edge=edge,
            span_mm=span_mm,
            stress_rate_mpa_s=stress_rate_mpa_s,
            duration=duration,
            supplier=supplier,
            thickness_mm=thickness_mm,
            n=n,
            at=at,
            prestress_mpa=prestress_mpa,
        )
        return accept(self.fitted_model, delivery, options, piece, specimens, alpha)

    def _take_in_idata(self) -> None:
        """Keep the groups that the user has added to `idata`."""
        if self._idata is not None:
            groups = self.posterior.groups
            for name, group in arviz_compat.groups_of(self._idata).items():
                own = groups.get(name)
                if own is None:
                    groups[name] = group
                # A thinned or changed copy must not replace the draws that the checks were made on.
                elif all(group.get(v) is not None and group[v].equals(own[v]) for v in own):
                    groups[name] = group.assign({v: own[v] for v in own})

    def _specimens(self) -> tuple[Inputs, Any]:
        if not len(self.data):
            raise refusal("no_specimens")
        return self.posterior.inputs, self.posterior.groups["posterior"]

    def _add(self, **groups: dict[str, Any]) -> Any:
        self._take_in_idata()
        datasets = {name: as_dataset(self.posterior.inputs, a) for name, a in groups.items()}
        self.posterior.groups |= datasets
        arviz_compat.add_groups(self.idata, datasets)
        return self.idata

    def add_log_likelihood(self) -> Any:
        """Add each specimen's log likelihood to `idata`, for `az.loo`.

        Returns
        -------
        InferenceData or DataTree
            `idata`, with the new group.

        Examples
        --------
        >>> idata = fit.add_log_likelihood()
        """
        each = predictive.log_likelihood(*self._specimens())
        return self._add(log_likelihood={"strength_mpa": each})

    def add_log_prior(self) -> Any:
        """Add the log density of each prior to `idata`, for `az.psense` (`az.psens` in 0.23).

        These are the priors of the whole population. The distributions of the suppliers and the
        series belong to the model, and are left out.

        Returns
        -------
        InferenceData or DataTree
            `idata`, with the new group.

        Examples
        --------
        >>> idata = fit.add_log_prior()
        """
        if self.data.series.empty:
            raise refusal("prior_alone")
        arviz_compat.import_arviz()
        from hierweibull.engines.graph_sampler import log_priors

        draws = self.posterior.groups["posterior"]
        each = log_priors(self.posterior.inputs, self.posterior.flat_draws())
        return self._add(log_prior={n: own.reshape(draws[n].shape) for n, own in each.items()})

    def add_posterior_predictive(self) -> Any:
        """Add new, uncensored strengths for the tested series to `idata`.

        Returns
        -------
        InferenceData or DataTree
            `idata`, with the new group.

        Examples
        --------
        >>> idata = fit.add_posterior_predictive()
        """
        strengths = predictive.replicate(*self._specimens(), self.seed)
        return self._add(posterior_predictive={"strength_mpa": strengths})

    def add_prior(self, draws: int = 500) -> Any:
        """Add draws from the prior, and strengths drawn from those, to `idata`.

        Parameters
        ----------
        draws
            How many.

        Returns
        -------
        InferenceData or DataTree
            `idata`, with the new group.

        Examples
        --------
        >>> idata = fit.add_prior(20)
        """
        if self.data.series.empty:
            raise refusal("prior_alone")
        arviz_compat.import_arviz()
        from hierweibull.engines.graph_sampler import draw_from_prior

        prior = draw_from_prior(self.posterior.inputs, require_whole(draws, "draws", 1), self.seed)
        if len(self.data):
            self._add(prior_predictive={"strength_mpa": prior.pop("strength_mpa")})
        return self._add(prior=prior | derived(self.posterior.inputs.model, prior))

    def save(self, path: PathLike) -> None:
        """Write one netCDF file. An older file is replaced only once the new one is whole.

        If another program holds the old file, the fit is saved beside it, and an `InputError` gives
        the name.

        Parameters
        ----------
        path
            The file to write.

        Examples
        --------
        >>> fit.save("fit.nc")
        """
        self._take_in_idata()
        storage.save(self.posterior, path)

    def save_prior(self, path: PathLike) -> None:
        """Write what this fit says of the population as a prior: a small TOML file.

        It gives a `CheckWarning` if the prior's 95% bound lies over 7% from the fit's, or its
        strength at p = 0.001 over 15%.

        Parameters
        ----------
        path
            The file to write, ending in .toml.

        Examples
        --------
        >>> fit.save_prior("ours.toml")
        """
        write_as_prior(self.posterior, path)

    def report(
        self,
        path: PathLike,
        *,
        edge: Labels | None = None,
        span_mm: Numbers | None = None,
        stress_rate_mpa_s: Numbers | None = None,
        supplier: Labels | None = None,
        probability: Numbers = PROBABILITY,
        confidence: Numbers | None = None,
        n: Numbers | None = None,
        duration: float | str | Sequence[float | str] | None = None,
        profile: Source | Sequence[Source] | None = None,
        thickness_mm: Numbers | None = None,
        stress_mpa: Numbers | None = None,
        cases: Source | None = None,
        at: Mapping[str, Any] | None = None,
        prestress_mpa: Numbers | None = None,
        prestress_sd_mpa: Numbers | None = None,
        plies: int | Sequence[int] | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        profile_columns: Mapping[str, str] | None = None,
        progress: bool = False,
        loads: Loads | None = None,
        history: Source | None = None,
        gamma: float | None = None,
        gamma_prestress: float = GAMMA_PRESTRESS,
        beta: float | None = None,
        code: PathLike | None = None,
        glass: str | None = None,
        by_testing: bool = False,
        prestress_measured: bool = False,
        repeat: float | None = None,
        fields: Mapping[str, Any] | None = None,
        case_columns: Mapping[str, str | None] | None = None,
        proof: Proofs = None,
    ) -> None:
        """Write one HTML page with the answers, the checks and the plots, for a checker.

        Where tests were added to a prior, it shows their edge types, and leads with the weakest of
        their suppliers and a new one. Given loads, it opens with a sheet for each member.

        Parameters
        ----------
        path
            The file to write.
        edge, span_mm, stress_rate_mpa_s, duration, profile, supplier, thickness_mm, prestress_mpa
            As in `design_strength`.
        prestress_sd_mpa, probability, plies, confidence, n, stress_mpa, at, cases, encoding, proof
            The same.
        decimal, profile_columns
            As in `design_strength`.
        progress
            Whether to show a progress bar.
        loads, history, repeat, gamma, gamma_prestress, beta, code, glass, by_testing
            As in `verify`.
        prestress_measured, case_columns
            The same.
        fields
            What to print at its head beside the date, as {"Project": "Quay 7"}.

        Examples
        --------
        >>> fit.report("report.html", edge="polished", span_mm=[500, 3000])
        """
        arguments = {
            "edge": edge,
            "span_mm": span_mm,
            "supplier": supplier,
            "thickness_mm": thickness_mm,
            "n": n,
            "at": at,
            "prestress_mpa": prestress_mpa,
            "prestress_sd_mpa": prestress_sd_mpa,
            "plies": plies,
            "profile": profile,
            "stress_rate_mpa_s": stress_rate_mpa_s,
            "duration": duration,
            "probability": probability,
            "confidence": confidence,
            "stress_mpa": stress_mpa,
            "cases": cases,
            "encoding": encoding,
            "decimal": decimal,
            "profile_columns": profile_columns,
            "loads": loads,
            "history": history,
            "gamma": gamma,
            "gamma_prestress": gamma_prestress,
            "beta": beta,
            "code": code,
            "glass": glass,
            "by_testing": by_testing,
            "prestress_measured": prestress_measured,
            "repeat": repeat,
            "fields": fields,
            "case_columns": case_columns,
            "proof": proof,
        }
        with progress_bar(progress) as stages:
            stages("Preparing")
            from hierweibull.report.page import write_report

            write_report(self, path, arguments, stages)

    def __repr__(self) -> str:
        from hierweibull.views.fits import FitView

        return FitView(self).described(PYTHON)
