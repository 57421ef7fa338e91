"""One table of the options, from which come the flags, the page's fields and the lists' columns.

It imports no library, so that --help is quick.
"""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

from hierweibull import defaults

NUMBER, COUNT, DURATION = "number", "count", "duration"
TEXT, CHOICE, SWITCH, FILE = "text", "choice", "switch", "file"
# What takes options: the methods of a fit, the reader and the sampler.
STRENGTH, VERIFY, PLAN, ACCEPT, LIFE = "design_strength", "verify", "plan", "accept", "life"
CONTRAST, REPORT, READ, SAMPLE = "contrast", "report", "read", "sample"


class Limits(NamedTuple):
    """The ends themselves are allowed if they are `included`."""

    low: float = 0.0
    high: float = math.inf
    included: bool = False
    advice: str = ""
    # A probability below this is within the limits, but beyond what any tests can support.
    rarest: float = -math.inf

    @property
    def allows_zero(self) -> bool:
        return self.low < 0 or (self.low == 0 and self.included)


POSITIVE, SHARE, ANY_SIGN = Limits(), Limits(0, 1), Limits(-math.inf)


@dataclass(frozen=True)
class Option:
    """`name` is the argument in Python, and `label` its name on the page and in the report."""

    name: str
    flag: str
    label: str
    kind: str
    # Stands for its value in the help and in a remedy. With a `key`, the value is KEY=VALUE.
    placeholder: str
    taken_by: tuple[str, ...]
    help: str
    _: KW_ONLY
    key: str = ""
    column: str = ""
    unit: str = ""
    limits: Limits = POSITIVE
    # What a refusal calls it, if not by its label and unit.
    noun: str = ""
    repeatable: bool = False
    choices: tuple[str, ...] = ()
    # Where its help is another for one method.
    help_in: Mapping[str, str] = field(default_factory=dict)
    # On the page: what holds while its field is empty, and a line below that field.
    usual: str = ""
    hint: str = ""

    @property
    def what(self) -> str:
        plain = self.label[:1].lower() + self.label[1:]
        return self.noun or (f"{plain} in {self.unit}" if self.unit else plain)


_TESTED, _MEMBER = (STRENGTH, PLAN, ACCEPT, CONTRAST), (STRENGTH, VERIFY, PLAN, LIFE, CONTRAST)
_ANY = (*_MEMBER, ACCEPT)
_FACTOR = Limits(1, included=True, advice="It divides the strength.")
# nutpie reserves memory for every step at the start, and ends the process if it gets none.
_STEPS = Limits(10, 100_000, True)

# fmt: off
_TABLE = (
    Option("edge", "--edge", "Edge type", CHOICE, "TYPE", _ANY, "Default: every type.",
           column="edge_type", repeatable=True,
           help_in={VERIFY: "The edge type.", CONTRAST: "Give two to compare. Default: each."}),
    Option("span_mm", "--span", "Span", NUMBER, "MM", _ANY,
           "The length under stress. Default: 100.", help_in={VERIFY: "The length under stress."},
           column="span_mm", unit="mm", repeatable=True, hint="The stressed edge's length."),
    Option("stress_rate_mpa_s", "--rate", "Stress rate", NUMBER, "MPA_PER_S", _TESTED,
           "The stress rate. Default: 2, or the one tested rate.", column="stress_rate_mpa_s",
           unit="MPa/s", repeatable=True, hint="In place of a duration."),
    Option("duration", "--duration", "Load duration", DURATION, "TIME", _TESTED,
           "A constant load instead of a rate: 5s, 10min, 30d, 50y.", column="duration_s",
           repeatable=True, usual="short-term", hint="As 10 min, 30 d or 50 y.",
           choices=("5 s", "10 min", "11 h", "30 d", "50 y")),
    Option("supplier", "--supplier", "Supplier", CHOICE, "NAME", _ANY,
           "A tested supplier. Default: one never tested.", column="supplier", repeatable=True,
           help_in={VERIFY: "Default: the weakest of a new one and those added to a prior.",
                    CONTRAST: 'Give two to compare them, where "" is a new one. Default: the one '
                              "added to a prior, or a new one.",
                    ACCEPT: "Default: the table's, the one added to a prior, or a new one."}),
    Option("profile", "--profile", "Stress profile", FILE, "NAME|FILE", _MEMBER,
           "Stress along the span: uniform, triangular, parabolic, or a file of positions and "
           "stresses, such as a finite-element program's path.", column="profile", repeatable=True,
           choices=("uniform", "triangular", "parabolic")),
    Option("profile_columns", "--profile-column", "Column of the profile", TEXT, "HEADER", _MEMBER,
           "Where a profile's file has several: stress=sx, or position=x. Its number serves too. A "
           "unit that the header lacks follows a colon, as in position=x:m.", key="ROLE",
           repeatable=True),
    Option("plies", "--plies", "Plies", COUNT, "COUNT", _MEMBER,
           "So many plies each carry the stress, and the first break is the failure. Default: 1.",
           column="plies", limits=Limits(1, 100, True), noun="number of plies", repeatable=True,
           usual="1", hint="Each carries the stress, and has its own edge."),
    Option("thickness_mm", "--thickness", "Thickness", NUMBER, "MM", _ANY,
           "For the models thickness and area.", column="thickness_mm", unit="mm", repeatable=True),
    Option("at", "--at", "Own effect or group", TEXT, "VALUE", _ANY,
           "A value of your own effect or group.", key="COLUMN", repeatable=True,
           help_in={CONTRAST: "A value of your own effect or group. Give two to compare them."}),
    Option("probability", "--probability", "Probability of failure", NUMBER, "P",
           (STRENGTH, PLAN, LIFE, CONTRAST),
           f"The probability of failure. Default: {defaults.PROBABILITY}.",
           column="probability", limits=SHARE._replace(rarest=defaults.LEAST_PROBABILITY),
           noun="probability", repeatable=True, usual=f"{defaults.PROBABILITY}"),
    Option("confidence", "--confidence", "Confidence", NUMBER, "C", (STRENGTH, VERIFY, LIFE),
           f"For the two bounds. Default: {defaults.CONFIDENCE}.", column="confidence",
           limits=SHARE, repeatable=True,
           help_in={VERIFY: "Use the tolerance bound where it is lower.",
                    LIFE: f"For the bound on the life. Default: {defaults.CONFIDENCE}."}),
    Option("stress_mpa", "--stress", "Peak stress", NUMBER, "MPA", (STRENGTH, LIFE),
           "Add the failure probability under this peak stress.", column="stress_mpa", unit="MPa",
           noun="stress in MPa", repeatable=True, hint="Adds its probability of failure.",
           help_in={LIFE: "The constant peak stress."}),
    Option("n", "--n", "Exponent n", NUMBER, "N", _ANY,
           "Your own stress corrosion exponent, in place of the fit's.", column="n",
           limits=Limits(defaults.SMALLEST_N), noun="stress corrosion exponent n", repeatable=True,
           usual="the fit's", hint="Of stress corrosion."),
    Option("prestress_mpa", "--prestress", "Prestress", NUMBER, "MPA", _ANY,
           "The compression where cracks start. Default: as tested.", column="prestress_mpa",
           unit="MPa", limits=ANY_SIGN, repeatable=True, usual="as tested",
           hint="A compression, and not the code's strength f_b;k."),
    Option("prestress_sd_mpa", "--prestress-sd", "Prestress sd", NUMBER, "MPA", _MEMBER,
           "Its sd between pieces, with --prestress as the mean.", column="prestress_sd_mpa",
           unit="MPa", limits=Limits(included=True), noun="sd of the prestress in MPa",
           repeatable=True, hint="Between pieces."),
    Option("proof", "--proof", "Proof load", TEXT, "MPA:TIME", (STRENGTH, VERIFY, LIFE, CONTRAST),
           "Each piece has survived this peak stress for this time, as 24:30s. It has the member's "
           "profile, unless another follows, as in 24:30s:parabolic.", column="proof_load",
           repeatable=True, usual="none", hint="The stress in MPa and its time, as 24:30s."),
    Option("cases", "--cases", "List", FILE, "FILE", (STRENGTH, VERIFY),
           "A member per row, under the output's column names.",
           help_in={VERIFY: "A load per row: member, stress_mpa, duration_s and others."}),
    Option("case_columns", "--case-column", "Roles of the list's columns", TEXT, "NAME",
           (STRENGTH, VERIFY), "What a column of the list holds, as L=span_mm, or with its unit as "
           "L=span_mm:m. Its number serves too. With no name, the column is left out.",
           key="HEADER", repeatable=True),

    Option("loads", "--load", "Loads", TEXT, "MPA:TIME", (VERIFY,),
           "A factored peak stress and how long it acts in all, as 4:30d. A profile of its own may "
           "follow, and a name may go before: Wind=6:5s:triangular.", repeatable=True),
    Option("history", "--history", "Stress history", FILE, "FILE", (VERIFY,),
           "Total stresses one after another: stress_mpa, duration_s."),
    Option("repeat", "--repeat", "Repetitions", NUMBER, "TIMES", (VERIFY,),
           "How often the history occurs in the member's life. Default: 1.", column="repeat",
           limits=Limits(1, 1e12, True), noun="number of repetitions", usual="1",
           hint="How often the history occurs in the member's life."),
    Option("gamma", "--gamma", "Partial factor", NUMBER, "FACTOR", (VERIFY,),
           f"The glass's partial factor. Default: {defaults.GAMMA}.", column="gamma_m",
           limits=_FACTOR, usual=f"{defaults.GAMMA}"),
    # Below 2.1 the design fractile would lie above the characteristic one.
    Option("beta", "--beta", "Reliability index β", NUMBER, "INDEX", (VERIFY,),
           "A reliability index, in place of --gamma.", hint="In place of the partial factor.",
           limits=Limits(2.1, 7, True, "EN 1990 has 3.3, 3.8 or 4.3 for 50 years."),
           noun="reliability index"),
    Option("gamma_prestress", "--gamma-prestress", "Factor on the prestress", NUMBER, "FACTOR",
           (VERIFY,), f"The prestress's partial factor. Default: {defaults.GAMMA_PRESTRESS}.",
           limits=_FACTOR, noun="partial factor on the prestress",
           usual=f"{defaults.GAMMA_PRESTRESS}"),
    Option("code", "--code", "Design code", FILE, "en16612|FILE", (VERIFY,),
           "Add this design code's resistance."),
    Option("glass", "--glass", "Kind of glass", CHOICE, "KIND", (VERIFY,),
           "heat-strengthened or toughened. It sets how much prestress is credited.",
           column="glass", choices=("annealed", "heat-strengthened", "toughened")),
    Option("prestress_measured", "--prestress-measured", "The prestress was measured", SWITCH, "",
           (VERIFY,), "You state that the prestress was measured near the edge, in production.",
           column="prestress_measured", hint="Near the edge, in production. The sheet says so."),
    Option("by_testing", "--by-testing", "Design by testing is accepted", SWITCH, "", (VERIFY,),
           "Design by your own tests is accepted in place of the code.",
           hint="With your own tests, the member may then hold although the code fails it."),

    Option("fields", "--field", "Head of the sheet", TEXT, "TEXT", (REPORT,),
           "A line for its head, as Project=Quay 7. The date is added.", key="LABEL",
           repeatable=True),

    Option("specimens", "--specimens", "Specimens", COUNT, "COUNT", (PLAN, ACCEPT),
           "In all, up to 2,000.", help_in={ACCEPT: "The series' size, with no delivery."},
           limits=Limits(1, 2000, True), noun="number of specimens", repeatable=True,
           usual="several", hint="In all."),
    Option("series", "--series", "Series", COUNT, "COUNT", (PLAN,),
           "Separately made, of one supplier. Up to 30.", limits=Limits(1, 30, True),
           noun="number of series", repeatable=True, usual="several", hint="Separately made."),
    Option("test_span_mm", "--test-span", "Test span", NUMBER, "MM", (PLAN,),
           "The tests' span. Default: 100, or the nearest tested.", unit="mm",
           noun="span of the tests in mm", repeatable=True, usual="usual"),
    Option("test_rate_mpa_s", "--test-rate", "Test rate", TEXT, "MPA_PER_S", (PLAN,),
           "The tests' stress rate. Join several of one programme with +, as 0.2+20.", unit="MPa/s",
           limits=Limits(advice="Several rates in one programme are joined, as 0.2+20."),
           noun="rate of the tests in MPa/s", repeatable=True, usual="usual",
           hint="Several are joined, as 0.2+20."),
    Option("test_hold", "--test-hold", "Hold tests", TEXT, "COUNTxMPA:TIME", (PLAN,),
           "So many more specimens are held at a stress for at most this time, as 25x36:14d.",
           repeatable=True, usual="none", hint="25 more at 36 MPa for 14 days are 25x36:14d."),
    Option("same_batch", "--same-batch", "Each series is split over the rates", SWITCH, "", (PLAN,),
           "Also try each series split over the rates, for the model same-batch.",
           hint="The tests are then fitted with the model same-batch."),
    Option("target_mpa", "--target", "Target", NUMBER, "MPA", (PLAN,),
           "Add the chance of reaching this characteristic strength.", unit="MPa",
           hint="The characteristic strength that you need."),
    Option("alpha", "--alpha", "Risk of a false rejection", NUMBER, "P", (ACCEPT,),
           f"The probability that a sound series is rejected. Default: {defaults.ALPHA}.",
           limits=Limits(0.001, 0.5, True, f"The usual value is {defaults.ALPHA}."),
           noun="probability alpha of rejecting a sound series", usual=f"{defaults.ALPHA}"),

    Option("columns", "--column", "Roles of the columns", TEXT, "HEADER", (READ,),
           "The column for a role: strength, series, supplier, edge, span, rate, thickness, "
           "date, censored, force, held and others. Its number, from 1, serves too. With no "
           "header, no column has the role.", key="ROLE", repeatable=True),
    Option("constants", "--set", "Conditions of the tests", TEXT, "VALUE", (READ,),
           "A value for a role with no column.", key="ROLE", repeatable=True),
    Option("units", "--unit", "Units of the columns", TEXT, "UNIT", (READ,),
           "A unit that the header lacks.", key="ROLE", repeatable=True),
    Option("sheet", "--sheet", "Sheets", TEXT, "NAME", (READ,),
           "The workbook's sheet. Several are a series each.", repeatable=True),
    Option("effects", "--effect", "Own effect", TEXT, "COLUMN", (READ,),
           "Your own fixed effect: a slope for numbers or dates, or contrasts for text.",
           repeatable=True),
    Option("groups", "--group", "Own group", TEXT, "COLUMN", (READ,),
           "Your own random effect, such as lab.", repeatable=True),
    Option("ignore", "--ignore", "Not used", TEXT, "COLUMN", (READ,),
           "A column that does not matter.", repeatable=True),
    Option("rows", "--rows", "Rows", TEXT, "FIRST:LAST", (READ,),
           "The lines to read, from the header if any.", usual="found",
           hint="From the header to the last row, as 5:40."),
    Option("decimal", "--decimal", "Decimal mark", CHOICE, "point|comma", (READ, *_MEMBER),
           "The decimal mark, where it is unclear.", choices=("point", "comma"), usual="as found"),
    Option("date_order", "--date-order", "Order within a date", CHOICE,
           "day-first|month-first|year-first", (READ,),
           "What comes first in a date such as 03/04/2024, where that is unclear.",
           choices=("day-first", "month-first", "year-first"), usual="as found"),
    Option("failure", "--failure", "Labels of a failure", TEXT, "VALUE", (READ,),
           "A label of the status or origin that is a failure.", repeatable=True, usual="found",
           hint="In the column of outcomes, as Y; Yc."),
    Option("censored", "--censored", "Labels of a censored specimen", TEXT, "VALUE", (READ,),
           "A label that marks a censored specimen. All other cells of its column are failures, "
           "also empty ones. Or the strength or force at which the rig stopped.", repeatable=True,
           usual="found", hint="As surface break; run-out. Or the value at which the rig stopped."),
    Option("leave_out", "--leave-out", "Rows to leave out", TEXT, "ROW", (READ,),
           "A line to leave out, or several as 7:9. With several sheets or files, name one first, "
           "as May/7. The fit and its report record what was left out.", repeatable=True,
           usual="none", hint="By their numbers, as 5; 7:9. The report lists them."),
    Option("changing", "--changing", "Text that changes in every file", TEXT, "TEXT", (READ,),
           "The start of a title line that differs in every file, as 'Order no.'. A saved reading "
           "then raises no doubt about it. In it, # is any number and * is any text.",
           repeatable=True, usual="none", hint="The start of a title line, as Order no."),
    Option("encoding", "--encoding", "Encoding", TEXT, "NAME", (READ, *_MEMBER),
           "A text file's encoding, such as cp1251 or gbk.", usual="found",
           hint="Of a text file, such as cp1251 or gbk."),
    Option("wide", "--wide", "Each column is a series", SWITCH, "", (READ,),
           "Each column is a series."),
    Option("reading", "--reading", "Saved reading", FILE, "FILE", (READ,),
           "A reading that describe --save-reading wrote."),

    Option("model", "--model", "Model", FILE, "NAME|FILE", (),
           "{models}, several of these joined with +, or a TOML file. Default: default."),
    Option("prior", "--prior", "Prior", FILE, "NAME|FILE", (),
           "{priors}, a prior file, or an earlier fit to add these tests to."),
    Option("draws", "--draws", "Draws", COUNT, "COUNT", (SAMPLE,),
           f"Draws kept per chain. Default: {defaults.DRAWS}.", limits=_STEPS,
           noun="number for draws", usual=f"{defaults.DRAWS}", hint="In each chain."),
    Option("tune", "--tune", "Tuning steps", COUNT, "COUNT", (SAMPLE,),
           f"Tuning steps per chain. Default: {defaults.TUNE}.", limits=_STEPS,
           noun="number for tune", usual=f"{defaults.TUNE}", hint="In each chain."),
    Option("chains", "--chains", "Chains", COUNT, "COUNT", (SAMPLE,),
           f"The number of chains. Default: {defaults.CHAINS}.", limits=Limits(1, 128, True),
           noun="number for chains"),
    Option("seed", "--seed", "Seed", COUNT, "N", (SAMPLE, PLAN),
           "The sampler's seed. Default: for fit a fresh one, which is recorded, and otherwise 0.",
           help_in={PLAN: "That of the simulated tests. Default: 0."},
           limits=Limits(included=True), hint="Another one shows the numerical error."),
    Option("engine", "--engine", "Engine", CHOICE, "compiled|pymc", (),
           "pymc samples the PyMC graph itself, slowly.", choices=("compiled", "pymc")),
    Option("by", "--by", "Group to leave out", CHOICE, "supplier|series|GROUP", (),
           "What to leave out. Default: supplier, if there are any."),
)

# What the page calls the roles that a column can have, in the order of its menu.
ROLE_LABELS = {
    "strength": "Strength", "series": "Series", "supplier": "Supplier", "edge": "Edge type",
    "span": "Load span", "rate": "Stress rate", "thickness": "Thickness", "prestress": "Prestress",
    "duration": "Constant load duration", "test": "Kind of test", "count": "Count of equal results",
    "specimen": "Specimen, counted once", "date": "Date",
    "failed": "Failed", "censored": "Censored", "origin": "Fracture origin",
    "held_stress": "Held stress", "held": "Time held", "proof": "Proof stress",
    "strength_from": "Strength from", "strength_to": "Strength to",
    "weaker": "Weaker than its value", "remark": "Remark that censors",
    "survivor": "Stress survived", "force": "Force", "support_span": "Support span",
    "depth": "Depth", "width": "Width", "diameter": "Diameter",
    "displacement_rate": "Displacement rate", "time_to_failure": "Time to failure",
    "youngs_modulus": "Young's modulus", "specimens": "Number of specimens",
    "mean": "Mean strength", "sd": "Standard deviation", "cov": "Coefficient of variation",
    "shape": "Weibull shape", "scale": "Weibull scale", "method": "Estimator",
}
# fmt: on

OPTIONS = {option.name: option for option in _TABLE}
# These list columns, and on the page they are roles too.
LISTS_OF_COLUMNS = tuple(option.name for option in _TABLE if option.placeholder == "COLUMN")
ROLE_LABELS |= {name: OPTIONS[name].label for name in LISTS_OF_COLUMNS}


def options_of(*methods: str) -> list[Option]:
    return [option for option in _TABLE if set(methods) & set(option.taken_by)]


def arguments_of(method: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that this method takes."""
    return {name: value for name, value in given.items() if method in OPTIONS[name].taken_by}
