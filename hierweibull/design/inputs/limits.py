"""How much one question may ask for. Each limit lies far above real use."""

from hierweibull.errors import refusal
from hierweibull.messages import Message

MOST = {"rows": 500_000, "members": 100_000, "loads": 5000, "programmes": 1000, "series": 10_000}


def require_at_most(count: int, what: str) -> None:
    if count > MOST[what]:
        advice = Message(f"fewer.{what}")
        raise refusal("too_much", count=count, what=what, most=MOST[what], advice=advice)
