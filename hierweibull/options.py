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
    Option("edge", "--edge", "Edge type", CHOICE, "TYPE", _ANY,
           "The edge type, such as polished. Default: an answer for each type.", column="edge_type",
           repeatable=True,
           help_in={VERIFY: "The edge type, such as polished.",
                    CONTRAST: "The edge type. Give two to compare them. Default: an answer for "
                              "each type."}),
    Option("span_mm", "--span", "Span", NUMBER, "MM", _ANY,
           "The length of the edge that is in tension, in mm. Default: 100.", column="span_mm",
           unit="mm", repeatable=True, hint="The whole length of the edge in tension.",
           help_in={VERIFY: "The length of the edge that is in tension, in mm.",
                    ACCEPT: "The span of the test specimens, in mm. Default: 100."}),
    Option("stress_rate_mpa_s", "--rate", "Stress rate", NUMBER, "MPA_PER_S", _TESTED,
           "The rate at which the stress rises. Default: 2, or the tested rate if there was "
           "only one.", column="stress_rate_mpa_s", unit="MPa/s", repeatable=True,
           hint="For a rising load. Leave the duration empty."),
    Option("duration", "--duration", "Load duration", DURATION, "TIME", _TESTED,
           "How long a constant load acts, such as 5s, 10min, 30d or 50y. Default: a "
           "short-term test at the given rate.", column="duration_s", repeatable=True,
           usual="short-term", choices=("5 s", "10 min", "11 h", "30 d", "50 y"),
           hint="Such as 10 min, 30 d or 50 y."),
    Option("supplier", "--supplier", "Supplier", CHOICE, "NAME", _ANY,
           "The tested supplier whose glass it is. Default: a new supplier, who was never "
           "tested.", column="supplier", repeatable=True,
           help_in={VERIFY: "The tested supplier whose glass it is. Default: the weakest among "
                            "a new supplier and those whose tests you added to a prior.",
                    CONTRAST: 'The supplier. Give two to compare them, and write "" for a new '
                              "one. Default: the supplier whose tests you added to a prior, or "
                              "else a new one.",
                    ACCEPT: "The supplier whose glass the delivery should match. Default: the "
                            "one that its table names, or the one whose tests you added to a "
                            "prior, or else a new one."}),
    Option("profile", "--profile", "Stress profile", FILE, "NAME|FILE", _MEMBER,
           "How the stress varies along the edge: uniform, triangular, parabolic, or a file of "
           "positions and stresses, such as a path from a finite-element program. Default: "
           "uniform.", column="profile", repeatable=True,
           choices=("uniform", "triangular", "parabolic")),
    Option("profile_columns", "--profile-column", "Column of the profile", TEXT, "HEADER", _MEMBER,
           "The column to use if a profile's file has several, as in stress=sx or position=x. "
           "You can also give the column's number. If the header has no unit, add it after a "
           "colon, as in position=x:m.", key="ROLE", repeatable=True),
    Option("plies", "--plies", "Plies", COUNT, "COUNT", _MEMBER,
           "The number of plies of a laminated member. Each ply carries the stress that you "
           "give, and the member fails when the first one breaks. Default: 1.", column="plies",
           limits=Limits(1, 100, True), noun="number of plies", repeatable=True, usual="1",
           hint="Each ply carries the stress that you give."),
    Option("thickness_mm", "--thickness", "Thickness", NUMBER, "MM", _ANY,
           "The thickness of the glass. It counts only if the fit has the model variant "
           "thickness or area.", column="thickness_mm", unit="mm", repeatable=True),
    Option("at", "--at", "Own effect or group", TEXT, "VALUE", _ANY,
           "The value of an effect or group of your own, as in wheel=A.", key="COLUMN",
           repeatable=True,
           help_in={CONTRAST: "The value of an effect or group of your own, as in wheel=A. "
                              "Give two to compare them."}),
    Option("probability", "--probability", "Probability of failure", NUMBER, "P",
           (STRENGTH, PLAN, LIFE, CONTRAST),
           f"The share of the pieces that fail. Default: {defaults.PROBABILITY}.",
           column="probability", limits=SHARE._replace(rarest=defaults.LEAST_PROBABILITY),
           noun="probability", repeatable=True, usual=f"{defaults.PROBABILITY}"),
    Option("confidence", "--confidence", "Confidence", NUMBER, "C", (STRENGTH, VERIFY, LIFE),
           "The confidence of the tolerance bound, and of the paper's percentile bound. "
           f"Default: {defaults.CONFIDENCE}.", column="confidence", limits=SHARE, repeatable=True,
           help_in={VERIFY: "Use the tolerance bound at this confidence, such as 0.95, if it "
                            "is lower than the characteristic strength.",
                    LIFE: "The confidence of the lower bound on the lifetime. Default: "
                          f"{defaults.CONFIDENCE}."}),
    Option("stress_mpa", "--stress", "Peak stress", NUMBER, "MPA", (STRENGTH, LIFE),
           "Also give the probability of failure under this peak stress.", column="stress_mpa",
           unit="MPa", noun="stress in MPa", repeatable=True,
           hint="You then also get the probability of failure under this stress.",
           help_in={LIFE: "The constant stress, at its peak along the edge."}),
    Option("n", "--n", "Exponent n", NUMBER, "N", _ANY,
           "Your own stress corrosion exponent, in place of the fit's.", column="n",
           limits=Limits(defaults.SMALLEST_N), noun="stress corrosion exponent n", repeatable=True,
           usual="the fit's", hint="The stress corrosion exponent."),
    Option("prestress_mpa", "--prestress", "Prestress", NUMBER, "MPA", _ANY,
           "The residual compression of toughened or heat-strengthened glass, at the place "
           "where cracks start. Default: that of the tests.", column="prestress_mpa", unit="MPa",
           limits=ANY_SIGN, repeatable=True, usual="as tested",
           hint="The residual compression at the edge. It is not the code's f_b;k."),
    Option("prestress_sd_mpa", "--prestress-sd", "Prestress sd", NUMBER, "MPA", _MEMBER,
           "The standard deviation of the prestress between pieces. --prestress is then the "
           "mean.", column="prestress_sd_mpa", unit="MPa", limits=Limits(included=True),
           noun="sd of the prestress in MPa", repeatable=True,
           hint="Its standard deviation between pieces."),
    Option("proof", "--proof", "Proof load", TEXT, "MPA:TIME", (STRENGTH, VERIFY, LIFE, CONTRAST),
           "A proof load that every piece has survived. 24:30s is a peak stress of 24 MPa for "
           "30 s. It has the member's stress profile, unless you add another, as in "
           "24:30s:parabolic.", column="proof_load", repeatable=True, usual="none",
           hint="24 MPa held for 30 s is written 24:30s."),
    Option("cases", "--cases", "List", FILE, "FILE", (STRENGTH, VERIFY),
           "A list with one member in each row. Its headers are those of the answer's columns, "
           "such as edge_type and span_mm.",
           help_in={VERIFY: "A list with one load in each row, under headers such as member, "
                            "edge_type, span_mm, stress_mpa and duration_s."}),
    Option("case_columns", "--case-column", "Roles of the list's columns", TEXT, "NAME",
           (STRENGTH, VERIFY),
           "What a column of the list holds. L=span_mm says that the column L is the span, and "
           "L=span_mm:m that it is in metres. L= leaves it out. You can also give the "
           "column's number.", key="HEADER", repeatable=True),

    Option("loads", "--load", "Loads", TEXT, "MPA:TIME", (VERIFY,),
           "A factored load. 4:30d is a peak stress of 4 MPa that acts for 30 days in all. You "
           "may add a name and a stress profile, as in Wind=6:5s:triangular. A short load is "
           "taken to act on top of every longer one.", repeatable=True),
    Option("history", "--history", "Stress history", FILE, "FILE", (VERIFY,),
           "A file of total stresses over time, in place of the loads. It has the columns "
           "stress_mpa and duration_s."),
    Option("repeat", "--repeat", "Repetitions", NUMBER, "TIMES", (VERIFY,),
           "How often the history occurs in the member's life. Default: 1.", column="repeat",
           limits=Limits(1, 1e12, True), noun="number of repetitions", usual="1",
           hint="How often the history occurs in the member's life."),
    Option("gamma", "--gamma", "Partial factor", NUMBER, "FACTOR", (VERIFY,),
           f"The partial factor on the strength of the glass. Default: {defaults.GAMMA}.",
           column="gamma_m", limits=_FACTOR, usual=f"{defaults.GAMMA}"),
    # Below 2.1 the design fractile would lie above the characteristic one.
    Option("beta", "--beta", "Reliability index β", NUMBER, "INDEX", (VERIFY,),
           "Find the design resistance from this reliability index, such as 3.8, in place of "
           "the partial factor --gamma.",
           limits=Limits(2.1, 7, True, "EN 1990 has 3.3, 3.8 or 4.3 for 50 years."),
           noun="reliability index", hint="Such as 3.8. It replaces the partial factor."),
    Option("gamma_prestress", "--gamma-prestress", "Factor on the prestress", NUMBER, "FACTOR",
           (VERIFY,),
           f"The partial factor on the prestress. Default: {defaults.GAMMA_PRESTRESS}.",
           limits=_FACTOR, noun="partial factor on the prestress",
           usual=f"{defaults.GAMMA_PRESTRESS}"),
    Option("code", "--code", "Design code", FILE, "en16612|FILE", (VERIFY,),
           "Also verify the member by this design code. A file gives the values of a national "
           "annex."),
    Option("glass", "--glass", "Kind of glass", CHOICE, "KIND", (VERIFY,),
           "The kind of glass: annealed, heat-strengthened or toughened. It sets how much "
           "prestress is credited.", column="glass",
           choices=("annealed", "heat-strengthened", "toughened")),
    Option("prestress_measured", "--prestress-measured", "The prestress was measured", SWITCH, "",
           (VERIFY,),
           "You state that the prestress was measured near the edge, in production.",
           column="prestress_measured",
           hint="You state that it was measured near the edge, in production. The sheet prints "
                "that."),
    Option("by_testing", "--by-testing", "Design by testing is accepted", SWITCH, "", (VERIFY,),
           "You state that design by testing is accepted. With your own tests, a member may "
           "then hold although it fails by the code.",
           hint="With your own tests, the member may then hold although the code fails it."),

    Option("fields", "--field", "Head of the sheet", TEXT, "TEXT", (REPORT,),
           "A line for the head of the report, as in \"Project=Quay 7\". Today's date is added.",
           key="LABEL", repeatable=True),

    Option("specimens", "--specimens", "Specimens", COUNT, "COUNT", (PLAN, ACCEPT),
           "The number of specimens in all series together, up to 2,000.",
           limits=Limits(1, 2000, True), noun="number of specimens", repeatable=True,
           usual="several", hint="The number in all series together.",
           help_in={ACCEPT: "The number of specimens for which you want the limits, if you "
                            "give no delivery."}),
    Option("series", "--series", "Series", COUNT, "COUNT", (PLAN,),
           "The number of separately made series of one supplier, up to 30.",
           limits=Limits(1, 30, True), noun="number of series", repeatable=True, usual="several",
           hint="How many separately made series."),
    Option("test_span_mm", "--test-span", "Test span", NUMBER, "MM", (PLAN,),
           "The span of the planned tests. Default: 100, or the nearest span that was tested "
           "before.", unit="mm", noun="span of the tests in mm", repeatable=True, usual="usual"),
    Option("test_rate_mpa_s", "--test-rate", "Test rate", TEXT, "MPA_PER_S", (PLAN,),
           "The stress rate of the planned tests. For a programme with several rates, join "
           "them as in 0.2+20.", unit="MPa/s",
           limits=Limits(advice="Several rates in one programme are joined, as 0.2+20."),
           noun="rate of the tests in MPa/s", repeatable=True, usual="usual",
           hint="Join several rates as in 0.2+20."),
    Option("test_hold", "--test-hold", "Hold tests", TEXT, "COUNTxMPA:TIME", (PLAN,),
           "Also try each programme with hold tests. 25x36:14d adds 25 specimens that are held "
           "at 36 MPa for up to 14 days.", repeatable=True, usual="none",
           hint="To add 25 specimens at 36 MPa for up to 14 days, write 25x36:14d."),
    Option("same_batch", "--same-batch", "Each series is split over the rates", SWITCH, "", (PLAN,),
           "Also try each programme with every series split at random over the rates. Such "
           "tests are fitted with the model same-batch.",
           hint="The tests are then fitted with the model same-batch."),
    Option("target_mpa", "--target", "Target", NUMBER, "MPA", (PLAN,),
           "Also give the chance of reaching this characteristic strength.", unit="MPa",
           hint="The characteristic strength that you need."),
    Option("alpha", "--alpha", "Risk of a false rejection", NUMBER, "P", (ACCEPT,),
           f"The probability that a sound series is rejected. Default: {defaults.ALPHA}.",
           limits=Limits(0.001, 0.5, True, f"The usual value is {defaults.ALPHA}."),
           noun="probability alpha of rejecting a sound series", usual=f"{defaults.ALPHA}"),

    Option("columns", "--column", "Roles of the columns", TEXT, "HEADER", (READ,),
           "The column that has a role, as in supplier=Lab. The roles are strength, series, "
           "supplier, edge, span, rate, thickness, date, censored, force, held and others. You "
           "can also give the column's number, counted from 1. supplier= says that no column "
           "has that role.", key="ROLE", repeatable=True),
    Option("constants", "--set", "Conditions of the tests", TEXT, "VALUE", (READ,),
           "A value that holds for all specimens and has no column, as in span=200.", key="ROLE",
           repeatable=True),
    Option("units", "--unit", "Units of the columns", TEXT, "UNIT", (READ,),
           "The unit of a column whose header gives none, as in strength=ksi.", key="ROLE",
           repeatable=True),
    Option("sheet", "--sheet", "Sheets", TEXT, "NAME", (READ,),
           "The sheet of the workbook to read. If you give several, each is one series.",
           repeatable=True),
    Option("effects", "--effect", "Own effect", TEXT, "COLUMN", (READ,),
           "A column whose influence you want to know, such as temperature. Numbers and dates "
           "get a slope, and labels are compared with each other.", repeatable=True),
    Option("groups", "--group", "Own group", TEXT, "COLUMN", (READ,),
           "A column whose labels are a few out of many, such as laboratories. The fit learns "
           "how much they differ.", repeatable=True),
    Option("ignore", "--ignore", "Not used", TEXT, "COLUMN", (READ,),
           "A column that does not matter.", repeatable=True),
    Option("rows", "--rows", "Rows", TEXT, "FIRST:LAST", (READ,),
           "The first and the last line to read, as in 5:40. Start with the header, if there "
           "is one.", usual="found", hint="From the header to the last row, such as 5:40."),
    Option("decimal", "--decimal", "Decimal mark", CHOICE, "point|comma", (READ, *_MEMBER),
           "The decimal mark, where it is unclear.", choices=("point", "comma"), usual="as found"),
    Option("date_order", "--date-order", "Order within a date", CHOICE,
           "day-first|month-first|year-first", (READ,),
           "What comes first in a date such as 03/04/2024, where that is unclear.",
           choices=("day-first", "month-first", "year-first"), usual="as found"),
    Option("failure", "--failure", "Labels of a failure", TEXT, "VALUE", (READ,),
           "A label that means a failure, in the column of statuses or fracture origins.",
           repeatable=True, usual="found",
           hint="The labels in the column of outcomes that mean a failure, such as Y; Yc."),
    Option("censored", "--censored", "Labels of a censored specimen", TEXT, "VALUE", (READ,),
           "A label that marks a censored specimen. All other specimens are then failures, "
           "also those with an empty cell. You can also give the strength or force at which "
           "the rig stopped.", repeatable=True, usual="found",
           hint="Such as surface break; run-out. You can also give the value at which the rig "
                "stopped."),
    Option("leave_out", "--leave-out", "Rows to leave out", TEXT, "ROW", (READ,),
           "The number of a line to leave out, or a range such as 7:9. If there are several "
           "sheets or files, name one first, as in May/7. The fit and its report record what "
           "was left out.", repeatable=True, usual="none",
           hint="Give their numbers, such as 5; 7:9. The report lists them."),
    Option("changing", "--changing", "Text that changes in every file", TEXT, "TEXT", (READ,),
           "The start of a title line that differs in every file, such as 'Order no.'. A saved "
           "reading then raises no doubt about that line. Write # for any number and * for "
           "any text.", repeatable=True, usual="none",
           hint="The start of a title line, such as Order no."),
    Option("encoding", "--encoding", "Encoding", TEXT, "NAME", (READ, *_MEMBER),
           "A text file's encoding, such as cp1251 or gbk.", usual="found",
           hint="The encoding of a text file, such as cp1251 or gbk."),
    Option("wide", "--wide", "Each column is a series", SWITCH, "", (READ,),
           "Each column holds the strengths of one series."),
    Option("reading", "--reading", "Saved reading", FILE, "FILE", (READ,),
           "Read the table in the way that you saved with describe --save-reading."),

    Option("model", "--model", "Model", FILE, "NAME|FILE", (),
           "A variant of the model, several variants joined with +, or a TOML file of your "
           "own. The names are {models}."),
    Option("prior", "--prior", "Prior", FILE, "NAME|FILE", (),
           "What the fit builds on: the literature ({priors}), a prior file, or an earlier "
           "fit to which these tests are added."),
    Option("draws", "--draws", "Draws", COUNT, "COUNT", (SAMPLE,),
           f"The number of draws to keep in each chain. Default: {defaults.DRAWS}.", limits=_STEPS,
           noun="number for draws", usual=f"{defaults.DRAWS}", hint="The number in each chain."),
    Option("tune", "--tune", "Tuning steps", COUNT, "COUNT", (SAMPLE,),
           f"The number of tuning steps in each chain. Default: {defaults.TUNE}.", limits=_STEPS,
           noun="number for tune", usual=f"{defaults.TUNE}", hint="The number in each chain."),
    Option("chains", "--chains", "Chains", COUNT, "COUNT", (SAMPLE,),
           f"The number of chains. Default: {defaults.CHAINS}.", limits=Limits(1, 128, True),
           noun="number for chains"),
    Option("seed", "--seed", "Seed", COUNT, "N", (SAMPLE, PLAN),
           "The seed of the random numbers. By default, fit takes a fresh one and records it, "
           "and the other commands take 0.", limits=Limits(included=True),
           hint="Try another seed to see the numerical error.",
           help_in={PLAN: "The seed of the simulated tests. Default: 0."}),
    Option("engine", "--engine", "Engine", CHOICE, "compiled|pymc", (),
           "How to sample. The default is compiled; pymc samples the PyMC graph itself, which "
           "is slower.", choices=("compiled", "pymc")),
    Option("by", "--by", "Group to leave out", CHOICE, "supplier|series|GROUP", (),
           "What to leave out in turn. Default: each supplier, or each series if there are no "
           "suppliers."),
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
