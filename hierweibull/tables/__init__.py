"""A user's file becomes one validated table of specimens. The rest imports only from here."""

from hierweibull.tables.assembly import repeats
from hierweibull.tables.assembly.batches import regrouped, rejoined
from hierweibull.tables.assembly.combining import alike_labels
from hierweibull.tables.assembly.dating import (
    about_joined_dates,
    with_date_order,
    with_effect_of_dates,
    with_time_effect,
)
from hierweibull.tables.doubts import Answer, Doubt, QuestionError, WordedDoubt
from hierweibull.tables.files.grid import MOST_BYTES, require_few_bytes, require_no_picture
from hierweibull.tables.files.source import Source
from hierweibull.tables.inspection import Inspection, SheetView, inspect, views_of
from hierweibull.tables.lists import FileOptions, ListFile
from hierweibull.tables.meaning.dates import says_date
from hierweibull.tables.meaning.factors import factor_name
from hierweibull.tables.options import (
    ADDING_UP,
    Columns,
    Headers,
    Options,
    Rows,
    as_headers,
    options_among,
    read_options,
)
from hierweibull.tables.reader import Data, as_table, read, with_factors
from hierweibull.tables.reading import Reading, read_reading
from hierweibull.tables.table import (
    CONDITIONS,
    DATE,
    ColumnUse,
    Factor,
    Places,
    Table,
    factor_named,
)
from hierweibull.tables.values import dates, units
from hierweibull.tables.values.arithmetic import rounding_step
from hierweibull.tables.values.csv_output import to_csv
from hierweibull.tables.values.durations import load_in_words, seconds_of
from hierweibull.tables.values.kinds_of_test import FOUR_POINT, THREE_POINT, is_three_point
from hierweibull.tables.values.kinds_of_test import KINDS as KINDS_OF_TEST
from hierweibull.tables.values.labels import (
    EDGE_LETTERS,
    EDGE_TYPES,
    NO_EDGE_TYPE,
    as_text,
    edge_key,
    in_edge_order,
    loosely,
)
from hierweibull.tables.values.numbers import plain_number
from hierweibull.tables.values.roles import (
    COLUMNS,
    LOADING,
    ROLES,
    SOURCE_COLUMN,
    column_named,
    split_header,
    squash,
    stem,
)

__all__ = [
    "ADDING_UP",
    "COLUMNS",
    "CONDITIONS",
    "DATE",
    "EDGE_LETTERS",
    "EDGE_TYPES",
    "FOUR_POINT",
    "KINDS_OF_TEST",
    "LOADING",
    "MOST_BYTES",
    "NO_EDGE_TYPE",
    "ROLES",
    "SOURCE_COLUMN",
    "THREE_POINT",
    "Answer",
    "ColumnUse",
    "Columns",
    "Data",
    "Doubt",
    "Factor",
    "FileOptions",
    "Headers",
    "Inspection",
    "ListFile",
    "Options",
    "Places",
    "QuestionError",
    "Reading",
    "Rows",
    "SheetView",
    "Source",
    "Table",
    "WordedDoubt",
    "about_joined_dates",
    "alike_labels",
    "as_headers",
    "as_table",
    "as_text",
    "column_named",
    "dates",
    "edge_key",
    "factor_name",
    "factor_named",
    "in_edge_order",
    "inspect",
    "is_three_point",
    "load_in_words",
    "loosely",
    "options_among",
    "plain_number",
    "read",
    "read_options",
    "read_reading",
    "regrouped",
    "rejoined",
    "repeats",
    "require_few_bytes",
    "require_no_picture",
    "rounding_step",
    "says_date",
    "seconds_of",
    "split_header",
    "squash",
    "stem",
    "to_csv",
    "units",
    "views_of",
    "with_date_order",
    "with_effect_of_dates",
    "with_factors",
    "with_time_effect",
]
