"""Reads an equation into a tree. The text is parsed, and never run as Python or as SQL."""

import difflib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, NoReturn

from solar_models.quantities import INPUTS

Left = Literal["H", "Kt", "Hd/H"]

#: Each function's number of arguments. `log` is the natural logarithm, and angles are in radians.
FUNCTIONS = {
    **dict.fromkeys(("sqrt", "exp", "log", "log10", "abs", "sin", "cos", "radians"), 1),
    "min": 2,
    "max": 2,
    "if": 3,
}
COMPARISONS = ("<", "<=", ">", ">=")
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "ln": "log"}
_LEFT = re.compile(r"\s*(H|Kt|H */ *H0|Hd */ *H)\s*=")
_LEFT_SPELLINGS: dict[str, Left] = {"H": "H", "Kt": "Kt", "H/H0": "Kt", "Hd/H": "Hd/H"}
_TOKEN = re.compile(
    r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d²³]\w*?(?=[²³]|\b)|\*\*|[<>]=|\S"
)
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
#: They keep the tree within what Python and SQL can walk.
_MOST_TOKENS, _MOST_DEPTH = 400, 40


class FormulaError(ValueError):
    """A mistake in an equation. Its message shows the place."""

    def __init__(self, cause: str, text: str, position: int) -> None:
        start = max(0, position - 70)
        shown = re.sub(r"\s", " ", text[start : position + 30])
        super().__init__(f"{cause}\n  {shown}\n  {' ' * (position - start)}^")
        self.position = position


class Node(NamedTuple):
    """`value` is a number as written, a name, an operator (+ - * / ^ or a comparison) or a function.

    The operator `-` has one argument where it negates.
    """

    kind: Literal["number", "pi", "input", "coefficient", "operator", "function"]
    value: str
    arguments: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        yield self
        for argument in self.arguments:
            yield from argument.walk()

    def names(self, kind: str) -> set[str]:
        return {node.value for node in self.walk() if node.kind == kind}


@dataclass(frozen=True)
class Equation:
    text: str
    #: What it gives: H, unless the text begins with `Kt =` or `Hd/H =`.
    left: Left
    tree: Node


def parse(text: str, coefficients: Collection[str] | None = None) -> Equation:
    """Any name that is no input must be among `coefficients`; without those, one letter and any digits."""
    named = _LEFT.match(text)
    left = _LEFT_SPELLINGS[named[1].replace(" ", "")] if named else "H"
    return Equation(text, left, _Parser(text, named.end() if named else 0, left, coefficients).whole())


class _Parser:
    """By recursive descent, from the loosest operators to the tightest."""

    def __init__(self, text: str, start: int, left: Left, coefficients: Collection[str] | None) -> None:
        self.text, self.left, self.coefficients = text, left, coefficients
        found = [(_SPELLINGS.get(m[0], m[0]), m.start()) for m in _TOKEN.finditer(text, start)]
        self.tokens, self.at, self.depth = [*found, ("", len(text.rstrip()))], 0, 0
        if len(found) > _MOST_TOKENS:
            self._fail("the equation is too long.", _MOST_TOKENS)

    @property
    def _next(self) -> str:
        return self.tokens[self.at][0]

    def _take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1][0]

    def _fail(self, cause: str, at: int | None = None) -> NoReturn:
        raise FormulaError(cause, self.text, self.tokens[self.at if at is None else at][1])

    def whole(self) -> Node:
        node = self._comparison()
        if self._next:
            self._unexpected()
        return node

    def _unexpected(self) -> NoReturn:
        causes = {
            ")": "this bracket closes nothing.",
            ",": "a comma is not expected here. Write decimals with a point, as in 0.25.",
            "=": "an equation may begin with 'H =', 'Kt =' or 'Hd/H =', and has no other '='.",
            **dict.fromkeys("²³", "write a power with ^, as in x^2."),
            **dict.fromkeys(COMPARISONS, "put each comparison in brackets of its own."),
        }
        if self._next not in causes and re.match(r"[\w(]|\.[0-9]", self._next):
            self._fail("an operator is missing here. Write a product with *, as in a * b.")
        self._fail(causes.get(self._next, f"{self._next!r} is not expected here."))

    def _comparison(self) -> Node:
        node = self._sum()
        return Node("operator", self._take(), (node, self._sum())) if self._next in COMPARISONS else node

    def _sum(self) -> Node:
        node = self._product()
        while self._next in ("+", "-"):
            node = Node("operator", self._take(), (node, self._product()))
        return node

    def _product(self) -> Node:
        node = self._signed()
        while self._next in ("*", "/"):
            node = Node("operator", self._take(), (node, self._signed()))
        return node

    def _signed(self) -> Node:
        """As on paper, −x^2 is −(x^2), and x^y^z is x^(y^z)."""
        self.depth += 1
        if self.depth > _MOST_DEPTH:
            self._fail("the equation is nested too deeply.")
        if self._next in ("+", "-"):
            node = Node("operator", "-", (self._signed(),)) if self._take() == "-" else self._signed()
        else:
            node = self._term()
            if self._next == "^":
                node = Node("operator", self._take(), (node, self._signed()))
        self.depth -= 1
        return node

    def _term(self) -> Node:
        word, at = self._next, self.at
        if word == "(":
            return self._bracketed(1)[0]
        if re.match(r"\.?[0-9]", word):
            if float(word) == float("inf"):
                self._fail("this number is too large.")
            return Node("number", self._take())
        if not re.match(r"\w", word):
            self._fail("a number, a name or a bracket is missing here.")
        self._take()
        if word in FUNCTIONS:
            if self._next != "(":
                self._fail(f"'{word}' needs its argument in brackets.", at)
            return Node("function", word, self._bracketed(FUNCTIONS[word]))
        if self._next == "(" and word not in INPUTS and not self._is_coefficient(word):
            self._fail(f"there is no function '{word}'. Use {', '.join(FUNCTIONS)}.", at)
        return self._name(word, at)

    def _bracketed(self, count: int) -> tuple[Node, ...]:
        opening = self.at
        self._take()
        nodes = [self._comparison()]
        while self._next == "," and len(nodes) < count:
            self._take()
            nodes.append(self._comparison())
        if not self._next:
            self._fail("this bracket is never closed.", opening)
        if self._next != ")":
            self._unexpected()
        if len(nodes) < count:
            self._fail(f"'{self.tokens[opening - 1][0]}' takes {count} arguments.")
        self._take()
        return tuple(nodes)

    def _is_coefficient(self, word: str) -> bool:
        if self.coefficients is None:
            return bool(re.fullmatch(r"[a-z]\d*", word))
        return word in self.coefficients and bool(_NAME.fullmatch(word))

    def _name(self, word: str, at: int) -> Node:
        is_answer = word in ("global_mj_m2", "diffuse_mj_m2", "direct_normal_mj_m2", "clearness_index")
        if is_answer and (self.left, word) != ("Hd/H", "clearness_index"):
            self._fail(f"'{word}' is measured radiation, which this equation is to estimate.", at)
        if word in INPUTS:
            return Node("input", word)
        if word == "pi":
            return Node("pi", word)
        if self._is_coefficient(word):
            return Node("coefficient", word)
        symbols = {entry.symbol.replace("_", "").lower(): name for name, entry in INPUTS.items()}
        near = difflib.get_close_matches(word.lower(), INPUTS, 1)
        cause = f"'{word}' is neither an input nor a coefficient with a value in 'start'."
        if len(word) > 1 and (meant := symbols.get(word.lower(), near and near[0])):
            cause = f"there is no input '{word}'. Did you mean '{meant}'?"
        raise FormulaError(cause, self.text, self.tokens[at][1])
