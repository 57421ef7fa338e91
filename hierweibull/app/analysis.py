"""What is kept of one analysis: its files, and all that the user chose."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hierweibull.messages import Message


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, default=repr).encode()).hexdigest()[:16]


class Upload(NamedTuple):
    """`file` is our name for it in the analysis's folder, and `name` the user's."""

    file: str
    name: str
    purpose: str

    @classmethod
    def of_record(cls, record: list[str] | None) -> "Upload | None":
        return cls(*record) if record else None


class Choice(NamedTuple):
    """`options` are arguments of `read`. A later choice with the same `key` takes its place."""

    key: str
    words: Message
    options: dict[str, Any]


@dataclass
class Tests:
    """Files of tests, and how they are read."""

    files: list[Upload]
    # A reading of earlier files, over which the choices go.
    earlier: Upload | None = None
    choices: list[Choice] = field(default_factory=list)
    # The `basis` that was confirmed, its reading or why there is none, and its header rows.
    confirmed: str = ""
    reading: Upload | None = None
    unsaved: Message | None = None
    headers: list[list[str]] = field(default_factory=list)

    @property
    def basis(self) -> str:
        return digest([self.files, self.earlier, [choice.options for choice in self.choices]])

    @property
    def is_confirmed(self) -> bool:
        return self.confirmed == self.basis

    @classmethod
    def of_record(cls, record: dict[str, Any]) -> "Tests":
        own: dict[str, Any] = {
            name: Upload.of_record(record[name]) for name in ("earlier", "reading")
        }
        own["files"] = [Upload(*one) for one in record["files"]]
        own["choices"] = [
            Choice(key, Message.of_record(words), options)
            for key, words, options in record["choices"]
        ]
        own["unsaved"] = record["unsaved"] and Message.of_record(record["unsaved"])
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
    """With neither tests nor a fit, it answers from the literature."""

    title: str
    tests: Tests | None = None
    fit: SavedFit | None = None
    delivery: Tests | None = None
    # Priors, profiles, histories, lists and codes.
    extras: list[Upload] = field(default_factory=list)
    # The forms, as typed.
    settings: dict[str, str] = field(default_factory=dict)
    question: dict[str, str] = field(default_factory=dict)
    # Why the last attempt gave no fit.
    setback: Message | None = None
    # By label, the lines at the head of its reports.
    head: dict[str, str] = field(default_factory=dict)

    @property
    def can_answer(self) -> bool:
        """A fit outlives a change of the reading, and counts again if that is undone."""
        if self.tests is None:
            return True
        return self.fit is not None and self.fit.basis == self.tests.confirmed == self.tests.basis

    @property
    def revision(self) -> str:
        """By which a tab notices that another has changed what its numbers rest on."""
        bases = [tests and tests.basis for tests in (self.tests, self.delivery)]
        return digest([bases, self.fit, self.extras])

    def extras_for(self, purpose: str) -> dict[str, Upload]:
        """By name. A file that is added again takes the place of the older one."""
        return {one.name: one for one in self.extras if one.purpose == purpose}

    @classmethod
    def of_record(cls, record: dict[str, Any]) -> "Analysis":
        kinds: dict[str, Any] = {"tests": Tests, "delivery": Tests, "fit": SavedFit}
        own = {name: record[name] and kind.of_record(record[name]) for name, kind in kinds.items()}
        own["setback"] = record["setback"] and Message.of_record(record["setback"])
        own["extras"] = [Upload(*one) for one in record["extras"]]
        return cls(**record | own)
