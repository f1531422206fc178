"""What sets a model apart from its plain family: as keywords, as a label and in words."""

from __future__ import annotations

from typing import Any

from bivlife._model.margins import LAWS
from bivlife._model.model import Model


def variant_of(model: Model) -> dict[str, Any]:
    """For saved fits and the command's records."""
    return {"margins": model.margins, "joins": model.joins, "shared": model.shared}


def other_margins(model: Model) -> tuple[str, ...]:
    """One name for both or one for each; nothing if they are Weibull."""
    names = tuple(dict.fromkeys(model.margins or ()))
    return () if names == ("weibull",) else names


def qualifiers(model: Model) -> list[str]:
    """As the command's options spell them; none for a plain family."""
    parts = [":".join(other_margins(model)), "joins=cdf" * (model.joins == "cdf")]
    return [*filter(None, parts), *[f"shared={':'.join(model.shared)}"] * bool(model.shared)]


def in_words(model: Model) -> str:
    """What follows the family's name in a sentence."""
    margins = " and ".join(LAWS[name].title for name in other_margins(model))
    parts = [
        f"{margins} margins" * bool(margins),
        "the copula on the cdf" * (model.joins == "cdf"),
        f"shared {' and '.join(model.shared)}" * bool(model.shared),
    ]
    return f" ({'; '.join(filter(None, parts))})" * any(parts)
