"""From text such as "log(load) + site * age" to terms. Nothing is evaluated."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple, NoReturn, TypeAlias

from bivlife._spelling import terms_option
from bivlife._terms.functions import AS_FACTOR, FUNCTIONS
from bivlife._text import suggestion

# Of terms and of coefficients. More come only from a slip, such as serial numbers as a factor.
MOST = 1000
_DEEPEST = 20
_NAME = re.compile(r"[^\W\d][\w.]*")
_TOKEN = re.compile(rf"`(?:[^`]|``)+`|{_NAME.pattern}|\d[\w.]*|\*\*|\S")
_BACKQUOTES = "Put a name with spaces or signs in backquotes, as in `load (kN)`."
_OWN_COLUMN = "Terms do no arithmetic: compute it as a column of its own."
_ADVICE = {
    **dict.fromkeys(("^", "**", "/"), f"{_OWN_COLUMN} {_BACKQUOTES}"),
    **dict.fromkeys("01", "Leave it out: the family's own parameters are always the intercepts."),
    **dict.fromkeys("'\"", _BACKQUOTES),
    "-": f"No term can be taken away, nor can the intercept. {_BACKQUOTES}",
    "~": "Give only what would stand to the right of it.",
    ",": "Join terms with +.",
    "`": "Backquotes come in pairs, around a name.",
}
_OTHER_NAMES = {
    **dict.fromkeys(("ln", "log10", "log2", "np.log"), "log"),
    **dict.fromkeys(("factor", "as.factor", "categorical"), AS_FACTOR),
}


class Atom(NamedTuple):
    """A column, or a function of one."""

    variable: str
    function: str | None = None

    def __str__(self) -> str:
        name = self.variable
        name = name if _NAME.fullmatch(name) else f"`{name.replace('`', '``')}`"
        return f"{self.function}({name})" if self.function else name


# A product of distinct atoms.
Term: TypeAlias = tuple[Atom, ...]


def text_of(term: Term) -> str:
    return ":".join(map(str, term))


def parse(pieces: Iterable[str], argument: str) -> tuple[Term, ...]:
    """The terms of all `pieces`, each once, with main effects before interactions."""
    terms = [term for text in pieces if text.strip() for term in _Parser(text, argument).whole()]
    return tuple(sorted(_distinct(terms), key=len))


def _distinct(terms: Iterable[Term]) -> list[Term]:
    first: dict[frozenset[Atom], Term] = {}
    for term in terms:
        first.setdefault(frozenset(term), term)
    return list(first.values())


class _Parser:
    """By recursive descent: `:` binds tighter than `*`, and that tighter than `+`."""

    def __init__(self, text: str, argument: str) -> None:
        self._text, self._argument = text, argument
        self._tokens: list[str] = ["", *reversed(_TOKEN.findall(text))]

    def whole(self) -> list[Term]:
        terms = self._sum(0)
        self._expect("", "+, : or *")
        return terms

    def _sum(self, depth: int) -> list[Term]:
        terms = self._crossing(depth)
        while self._take("+"):
            terms += self._crossing(depth)
        return _distinct(terms)

    def _crossing(self, depth: int) -> list[Term]:
        terms = self._interaction(depth)
        while self._take("*"):
            others = self._interaction(depth)
            terms = terms + others + self._products(terms, others)
        return terms

    def _interaction(self, depth: int) -> list[Term]:
        terms = self._operand(depth)
        while self._take(":"):
            terms = self._products(terms, self._operand(depth))
        return terms

    def _products(self, left: list[Term], right: list[Term]) -> list[Term]:
        if len(left) * len(right) > MOST:
            self._fail(f"there are more than {MOST:,} terms. Write fewer interactions.")
        products = [one + other for one in left for other in right]
        for term in products:
            if len(set(term)) < len(term):
                self._fail(f"{text_of(term)} multiplies a column by itself. {_OWN_COLUMN}")
        return products

    def _operand(self, depth: int) -> list[Term]:
        if self._take("("):
            if depth == _DEEPEST:
                self._fail("the brackets are nested too deeply. Write the terms out.")
            terms = self._sum(depth + 1)
            self._expect(")", "a closing bracket")
            return terms
        name = self._name()
        if not self._take("("):
            return [(Atom(name),)]
        if name not in (known := (*FUNCTIONS, AS_FACTOR)):
            hint = suggestion(_OTHER_NAMES.get(name, name), known) or f" {_BACKQUOTES}"
            self._fail(f"{name!r} is not one of the functions {', '.join(known)}.{hint}")
        variable = self._name()
        if self._tokens[-1] in ("(", "+", "-", "*", ":", ","):
            self._fail(f"{name} takes the name of one column. {_OWN_COLUMN}")
        self._expect(")", "a closing bracket")
        return [(Atom(variable, name),)]

    def _name(self) -> str:
        token = self._tokens[-1]
        if len(token) > 2 and token[0] == "`":
            return self._tokens.pop()[1:-1].replace("``", "`")
        if not _NAME.fullmatch(token):
            self._unexpected("the name of a column")
        return self._tokens.pop()

    def _take(self, token: str) -> bool:
        if found := self._tokens[-1] == token:
            self._tokens.pop()
        return found

    def _expect(self, token: str, wanted: str) -> None:
        if not self._take(token):
            self._unexpected(wanted)

    def _unexpected(self, wanted: str) -> NoReturn:
        if not (token := self._tokens[-1]):
            self._fail(f"{wanted} is missing at the end.")
        advice = "" if token in "+:*()" else _ADVICE.get(token, _BACKQUOTES)
        self._fail(f"{token!r} stands where {wanted} should. {advice}".rstrip())

    def _fail(self, problem: str) -> NoReturn:
        raise ValueError(f"In {terms_option(self._argument, self._text)}, {problem}")
