"""What is kept of one analysis: its files, and all that the user chose."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hierweibull.messages import Message

Values = dict[str, str]


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, default=repr).encode()).hexdigest()[:16]


def joint_basis(bases: list[str]) -> str:
    return bases[0] if len(bases) == 1 else digest(bases)


class Upload(NamedTuple):
    """`file` is our name for it in the analysis's folder, and `name` the user's."""

    file: str
    name: str
    purpose: str

    @classmethod
    def of_record(cls, record: list[str] | None) -> "Upload | None":
        return cls(*record) if record else None


class Choice(NamedTuple):
    """`options` are arguments of `read`. A later choice with the same `key` takes its place.

    A unit holds only while the `column` that it was chosen for has that role.
    """

    key: str
    words: Message
    options: dict[str, Any]
    column: str = ""


@dataclass
class Tests:
    """Files of tests that are read together, and how. Or one saved fit, for the tests in it."""

    files: list[Upload]
    # A reading of earlier files, over which the choices go.
    earlier: Upload | None = None
    choices: list[Choice] = field(default_factory=list)
    # The `basis` that was confirmed and when, its reading or why there is none, its header rows.
    confirmed: str = ""
    confirmed_on: str = ""
    reading: Upload | None = None
    unsaved: Message | None = None
    headers: list[list[str]] = field(default_factory=list)
    # Our names of the files that were removed. They stay, and can be put back.
    removed: list[str] = field(default_factory=list)

    @property
    def in_use(self) -> list[Upload]:
        return [one for one in self.files if one.file not in self.removed]

    @property
    def names(self) -> str:
        return ", ".join(one.name for one in self.in_use)

    @property
    def is_saved_fit(self) -> bool:
        return self.files[0].file.endswith(".nc")

    @property
    def basis(self) -> str:
        return digest([self.in_use, self.earlier, [choice.options for choice in self.choices]])

    @property
    def is_confirmed(self) -> bool:
        return self.is_saved_fit or self.confirmed == self.basis

    @classmethod
    def of_record(cls, record: dict[str, Any]) -> "Tests":
        own: dict[str, Any] = {
            name: Upload.of_record(record.get(name)) for name in ("earlier", "reading")
        }
        own["files"] = [Upload(*one) for one in record["files"]]
        own["choices"] = [
            Choice(key, Message.of_record(words), *rest)
            for key, words, *rest in record.get("choices", [])
        ]
        own["unsaved"] = record.get("unsaved") and Message.of_record(record["unsaved"])
        return cls(**record | own)


@dataclass
class SavedFit:
    """Of one that was fitted here: the `basis` of its tests, and the other arguments of `fit`."""

    file: Upload
    basis: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    prior: Upload | None = None

    @classmethod
    def of_record(cls, record: dict[str, Any]) -> "SavedFit":
        own: dict[str, Any] = {name: Upload.of_record(record[name]) for name in ("file", "prior")}
        return cls(**record | own)


@dataclass
class Analysis:
    """With neither tables nor a fit, it answers from the literature."""

    title: str
    # In the order in which they are added to the fit.
    tables: list[Tests] = field(default_factory=list)
    fit: SavedFit | None = None
    delivery: Tests | None = None
    # Priors, profiles, histories, lists and codes.
    extras: list[Upload] = field(default_factory=list)
    # The forms, as typed: that of the fit, and by its kind that of each question.
    settings: Values = field(default_factory=dict)
    questions: dict[str, Values] = field(default_factory=dict)
    last_kind: str = ""
    # By a list's name, its `case_columns`.
    list_columns: dict[str, Values] = field(default_factory=dict)
    # Why the last attempt gave no fit.
    setback: Message | None = None
    # By label, the lines at the head of its reports.
    head: Values = field(default_factory=dict)
    # How often it was saved, which tells the latest of several records.
    saves: int = 0

    @property
    def in_use(self) -> list[Tests]:
        return [tests for tests in self.tables if tests.in_use]

    @property
    def to_read(self) -> dict[int, Tests]:
        """Those that have a reading, by their place among the tables."""
        each = enumerate(self.tables)
        return {place: tests for place, tests in each if tests.in_use and not tests.is_saved_fit}

    @property
    def is_confirmed(self) -> bool:
        return all(tests.is_confirmed for tests in self.in_use)

    @property
    def basis(self) -> str:
        return joint_basis([tests.basis for tests in self.in_use])

    @property
    def can_answer(self) -> bool:
        """A fit outlives a change of its tables, and counts again if that is undone."""
        if not self.tables:
            return True
        return self.fit is not None and self.fit.basis == self.basis and self.is_confirmed

    @property
    def revision(self) -> str:
        """By which a tab notices that another has changed what its numbers rest on."""
        bases = [tests and tests.basis for tests in (*self.tables, self.delivery)]
        return digest([bases, self.fit, self.extras])

    def extras_for(self, purpose: str) -> dict[str, Upload]:
        """By name. A file that is added again takes the place of the older one."""
        return {one.name: one for one in self.extras if one.purpose == purpose}

    @classmethod
    def of_record(cls, record: dict[str, Any]) -> "Analysis":
        kinds: dict[str, Any] = {"delivery": Tests, "fit": SavedFit, "setback": Message}
        own = {name: record[name] and kind.of_record(record[name]) for name, kind in kinds.items()}
        own["tables"] = list(map(Tests.of_record, record["tables"]))
        own["extras"] = [Upload(*one) for one in record["extras"]]
        return cls(**record | own)
