"""The design questions that a fit answers, whether it is joint or two-stage."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from hierweibull.defaults import CONFIDENCE, GAMMA_PRESTRESS, PROBABILITY
from hierweibull.design.answers import answer_question
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.questions import Question
from hierweibull.errors import refusal
from hierweibull.plumbing.files import PathLike
from hierweibull.tables import Source

Numbers = float | Sequence[float]
Labels = str | Sequence[str]
Loads = Sequence[str | tuple[Any, ...]]
Proofs = str | tuple[Any, ...] | Loads | None


class BaseFit:
    """What a joint and a two-stage fit both answer."""

    @property
    def fitted_model(self) -> FittedModel:
        raise NotImplementedError

    def design_strength(
        self,
        edge: Labels | None = None,
        span_mm: Numbers | None = None,
        *,
        stress_rate_mpa_s: Numbers | None = None,
        supplier: Labels | None = None,
        probability: Numbers = PROBABILITY,
        confidence: Numbers = CONFIDENCE,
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
        case_columns: Mapping[str, str | None] | None = None,
        proof: Proofs = None,
    ) -> pd.DataFrame:
        """The characteristic strength: the stress below which a given share of new pieces fail.

        Despite this method's name, the values have no partial factor. If you give lists, you get a
        row for each combination of their values. Read the columns `failed_checks` and `note`.

        Parameters
        ----------
        edge
            The edge type. By default you get an answer for each.
        span_mm
            The length of the edge that is in tension. Default: 100.
        stress_rate_mpa_s
            The rate of a rising load. Default: 2, or the tested rate if there was only one.
        supplier
            A tested supplier. Default: one never tested.
        probability
            The probability of failure.
        confidence
            The confidence of the tolerance bound, and of the paper's percentile bound.
        n
            Your own stress corrosion exponent, in place of the fit's.
        duration
            A constant load instead of a rate: seconds, or text such as "30d".
        profile
            "uniform", "triangular", "parabolic", or a file or DataFrame with `position_mm` and
            `stress_mpa`.
        thickness_mm
            It counts only in the model variants `thickness` and `area`.
        stress_mpa
            Adds the failure probability under this peak stress.
        cases
            A file or DataFrame with a member in each row, under the result's column names. The
            other arguments fill its empty cells.
        at
            Values of your own effects and groups, as {"temperature": 35}.
        prestress_mpa
            The compression where cracks start. Default: the one tested.
        prestress_sd_mpa
            Its sd between pieces, with `prestress_mpa` as the mean. Without it, give a lower
            fractile as the prestress.
        plies
            The number of plies of a laminated member. Each carries the stress that you give, and
            the member fails when the first one breaks. Default: 1.
        encoding
            The encoding of a file of cases or of a profile, such as "cp1251".
        decimal
            "point" or "comma", where the numbers of such a file do not show it.
        profile_columns
            Which columns of a profile's file to take, as {"position": "x:m", "stress": "sx"}. A
            unit follows the colon, if the header has none.
        case_columns
            What the list's columns hold, by their headers or numbers, as {"L": "span_mm"}. A unit
            may follow, as in "span_mm:m". None leaves the column out.
        proof
            Each piece has survived this peak stress for this time, as "24:30s" or (24, "30s"). It
            has the member's profile, unless a third part names another.

        Returns
        -------
        pandas.DataFrame
            The question, then `design_strength_mpa`, `percentile_bound_mpa`, `median_mpa`,
            `tolerance_bound_mpa`, the numerical errors `mcse_mpa` and `mcse_bound_mpa`,
            `failed_checks` and `note`. With a stress, `failure_probability` and `mcse_probability`
            too; and with a proof load, the `proof_failure_probability`.

        Examples
        --------
        >>> answers = fit.design_strength("polished", [100, 3000], duration="30d")
        >>> answers["design_strength_mpa"].is_monotonic_decreasing
        True
        """
        question = Question.of(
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
            confidence=confidence,
            stress_mpa=stress_mpa,
            cases=cases,
            encoding=encoding,
            decimal=decimal,
            profile_columns=profile_columns,
            case_columns=case_columns,
            proof=proof,
        )
        return answer_question(self.fitted_model, question)

    def failure_probability(
        self,
        stress_mpa: Numbers,
        edge: Labels | None = None,
        span_mm: Numbers | None = None,
        *,
        stress_rate_mpa_s: Numbers | None = None,
        supplier: Labels | None = None,
        probability: Numbers = PROBABILITY,
        confidence: Numbers = CONFIDENCE,
        n: Numbers | None = None,
        duration: float | str | Sequence[float | str] | None = None,
        profile: Source | Sequence[Source] | None = None,
        thickness_mm: Numbers | None = None,
        cases: Source | None = None,
        at: Mapping[str, Any] | None = None,
        prestress_mpa: Numbers | None = None,
        prestress_sd_mpa: Numbers | None = None,
        plies: int | Sequence[int] | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        profile_columns: Mapping[str, str] | None = None,
        case_columns: Mapping[str, str | None] | None = None,
        proof: Proofs = None,
    ) -> pd.DataFrame:
        """The probability that a new piece fails under a stress: the inverse of `design_strength`.

        Parameters
        ----------
        stress_mpa
            The peak stress.
        edge, span_mm, stress_rate_mpa_s, duration, profile, supplier, thickness_mm, prestress_mpa
            As in `design_strength`.
        prestress_sd_mpa, probability, plies, confidence, n, at, cases, encoding, case_columns
            The same.
        decimal, profile_columns
            As in `design_strength`.
        proof
            The same.

        Returns
        -------
        pandas.DataFrame
            The columns of `design_strength`, with `failure_probability` and its numerical error
            `mcse_probability`.

        Examples
        --------
        >>> float(fit.failure_probability(20, "ground", 1000)["failure_probability"][0]) < 0.05
        True
        """
        if stress_mpa is None:
            raise refusal("no_stress", concerns="stress_mpa")
        question = Question.of(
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
            confidence=confidence,
            stress_mpa=stress_mpa,
            cases=cases,
            encoding=encoding,
            decimal=decimal,
            profile_columns=profile_columns,
            case_columns=case_columns,
            proof=proof,
        )
        return answer_question(self.fitted_model, question)

    def life(
        self,
        edge: Labels | None = None,
        span_mm: Numbers | None = None,
        *,
        stress_mpa: Numbers | None = None,
        supplier: Labels | None = None,
        probability: Numbers = PROBABILITY,
        confidence: Numbers = CONFIDENCE,
        n: Numbers | None = None,
        profile: Source | Sequence[Source] | None = None,
        thickness_mm: Numbers | None = None,
        at: Mapping[str, Any] | None = None,
        prestress_mpa: Numbers | None = None,
        prestress_sd_mpa: Numbers | None = None,
        plies: int | Sequence[int] | None = None,
        proof: Proofs = None,
        encoding: str | None = None,
        decimal: str | None = None,
        profile_columns: Mapping[str, str] | None = None,
    ) -> pd.DataFrame:
        """How long new pieces last under a constant stress: the inverse of a `duration`.

        If you give lists, you get a row for each combination. The times have no partial factor.

        Parameters
        ----------
        stress_mpa
            The constant peak stress. It has no default.
        edge, span_mm, profile, supplier, thickness_mm, prestress_mpa, prestress_sd_mpa, plies
            As in `design_strength`.
        probability, confidence, n, at, proof, encoding
            The same.
        decimal, profile_columns
            As in `design_strength`.

        Returns
        -------
        pandas.DataFrame
            The question, then `life_s`, by which that share of the pieces has failed, and
            `median_life_s` for half of them. At `life_bound_s` the tolerance bound has fallen to
            the stress. `longest_test_s` is how long the longest test lasted, as a constant load.
            Last come `failed_checks` and `note`.

        Examples
        --------
        >>> row = fit.life("ground", 2000, stress_mpa=12).iloc[0]
        >>> bool(row["life_s"] < row["median_life_s"])
        True
        """
        from hierweibull.design.lifetimes import life_table

        question = Question.of(
            edge=edge,
            span_mm=span_mm,
            stress_mpa=stress_mpa,
            supplier=supplier,
            probability=probability,
            confidence=confidence,
            n=n,
            profile=profile,
            thickness_mm=thickness_mm,
            at=at,
            prestress_mpa=prestress_mpa,
            prestress_sd_mpa=prestress_sd_mpa,
            plies=plies,
            proof=proof,
            encoding=encoding,
            decimal=decimal,
            profile_columns=profile_columns,
        )
        return life_table(self.fitted_model, question)

    def verify(
        self,
        edge: str | None = None,
        span_mm: float | None = None,
        *,
        loads: Loads | None = None,
        history: Source | None = None,
        repeat: float | None = None,
        cases: Source | None = None,
        profile: Source | None = None,
        supplier: str | None = None,
        thickness_mm: float | None = None,
        n: float | None = None,
        at: Mapping[str, Any] | None = None,
        prestress_mpa: float | None = None,
        prestress_sd_mpa: float | None = None,
        prestress_measured: bool = False,
        plies: int | None = None,
        gamma: float | None = None,
        gamma_prestress: float = GAMMA_PRESTRESS,
        beta: float | None = None,
        confidence: float | None = None,
        code: PathLike | None = None,
        glass: str | None = None,
        by_testing: bool = False,
        encoding: str | None = None,
        decimal: str | None = None,
        profile_columns: Mapping[str, str] | None = None,
        case_columns: Mapping[str, str | None] | None = None,
        steps: bool = False,
        proof: str | tuple[Any, ...] | None = None,
    ) -> pd.DataFrame:
        """Whether a member's edge holds under its loads. It replaces no engineer's check.

        Parameters
        ----------
        edge, span_mm
            The edge type and its length. You must give both, unless the tests did not record them.
        loads
            Each is a factored peak stress in MPa and how long it acts in all, as (4, "30d") or
            "4:30d". A third part gives it a profile of its own, and a fourth a name, as does
            "Snow=4:30d". A short load is taken to act on top of every longer one.
        history
            Instead, a file or DataFrame of total stresses one after another, with `stress_mpa` and
            `duration_s`.
        repeat
            How often the history occurs in the member's life. Default: 1.
        cases
            Instead, a file or DataFrame with a load in each row. Rows with the same `member` act
            together; where a column `load` names them, only those of one `combination` do. The
            other arguments fill its empty cells.
        profile, plies, thickness_mm, n, at, prestress_mpa, prestress_sd_mpa, encoding
            As in `design_strength`, but one value each.
        decimal, profile_columns
            As in `design_strength`.
        case_columns, proof
            As in `design_strength`.
        supplier
            Default: the weakest of a new one and all whose tests were added to a prior. For an edge
            type that a named one has not tested, a new one governs if it is weaker.
        gamma, gamma_prestress
            The partial factors on the strength above the prestress (default 1.8), and on the
            prestress.
        beta
            A reliability index in place of `gamma`, for the fractile at Φ(−0.8·β).
        confidence
            Use the tolerance bound at this confidence where it is lower.
        code
            "en16612", or a TOML file with the constants of a national annex.
        glass
            "heat-strengthened" or "toughened". A prestress above 25 MPa, or 75 MPa for toughened
            glass, leaves the verdict unknown, unless your own tests of that edge type had as much.
        prestress_measured
            You state that the prestress was measured near the edge, in production. That lifts this
            limit.
        by_testing
            Design by testing is accepted, so the member may hold although the code fails it. The
            fit must hold your own tests of that edge type and kind of glass.
        steps
            Return how each resistance comes about, with a row for each step.

        Returns
        -------
        pandas.DataFrame
            One row per member and combination: the question, `stress_mpa`, `characteristic_mpa`,
            `resistance_mpa`, `utilisation`, whether it `governs` its member, and the `verdict` with
            the `reason` if it is "unknown" and its `basis`. Then `failure_probability` beside the
            `reference_probability` of EN 1990's design resistance, `failed_checks` and `note`; with
            a code, `code_resistance_mpa` and `code_utilisation` too; and with a proof load, the
            `proof_failure_probability`.

        Examples
        --------
        >>> beam = fit.verify("polished", 3000, profile="parabolic", loads=[(2, "50y"), (4, "5s")])
        >>> beam["verdict"][0]
        'holds'
        """
        from hierweibull.design.verification.request import Verification
        from hierweibull.design.verification.results import step_table, verdict_table, verdicts_on

        asked = Verification.of(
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
            confidence=confidence,
            cases=cases,
            encoding=encoding,
            decimal=decimal,
            profile_columns=profile_columns,
            case_columns=case_columns,
            proof=proof,
            loads=loads,
            history=history,
            repeat=repeat,
            gamma=gamma,
            gamma_prestress=gamma_prestress,
            beta=beta,
            code=code,
            glass=glass,
            prestress_measured=prestress_measured,
            by_testing=by_testing,
        )
        verdicts = verdicts_on(self.fitted_model, asked)
        return step_table(verdicts) if steps else verdict_table(verdicts)
