"""Whatever the package has to say is a record, which is worded only when it is shown."""

from hierweibull.messages.catalogue import Severity
from hierweibull.messages.record import Message, Remedy
from hierweibull.messages.renderers import PAGE, PYTHON, TERMINAL, Notes, Renderer, Worded

__all__ = [
    "PAGE",
    "PYTHON",
    "TERMINAL",
    "Message",
    "Notes",
    "Remedy",
    "Renderer",
    "Severity",
    "Worded",
]
