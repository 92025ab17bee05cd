"""Sets an equation's tree as on paper. A `Notation` says how one format writes each piece."""

import ast
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from pipelines.outputs.paper.document import Equation
from pipelines.outputs.paper.words import Words
from solar_models.formula import COMPARISONS, Node
from solar_models.quantities import INPUTS

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_SIGNS = {"-": "−", "<=": "≤", ">=": "≥"}
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)


def written(label: str, text: str) -> Equation:
    """One of the paper's own equations, as `left = right` in Python's syntax, with symbols for names."""

    def tree(node: ast.expr) -> Node:
        match node:
            case ast.BinOp(left, operator, right):
                return Node("operator", _OPERATORS[type(operator)], (tree(left), tree(right)))
            case ast.UnaryOp(_, operand):
                return Node("operator", "-", (tree(operand),))
            case ast.Call(function, arguments):
                return Node("function", ast.unparse(function), tuple(map(tree, arguments)))
            case ast.Constant(value):
                return Node("number", str(value))
        return Node("coefficient", ast.unparse(node))

    left, right = (tree(ast.parse(side.strip(), mode="eval").body) for side in text.split("="))
    return Equation(label, left, right)


def symbol_of(name: str, t: Words) -> str:
    """An input's symbol in this language."""
    return t.name("symbol", name, INPUTS[name].symbol)


class Notation(ABC):
    """The arguments and results of its pieces are in the format's own markup."""

    def __init__(self, t: Words) -> None:
        self.t = t

    @abstractmethod
    def letters(self, text: str, is_italic: bool = False) -> str: ...
    @abstractmethod
    def sign(self, text: str) -> str: ...
    @abstractmethod
    def piece(self, name: str, *parts: str) -> str:
        """`fraction`, `power`, `subscript`, `root`, `brackets`, `abs`, `mean`, `sum` or `function`."""

    @abstractmethod
    def cases(self, rows: Sequence[tuple[str, str]]) -> str: ...

    def equation(self, equation: Equation) -> str:
        return self._set(equation.left) + self.sign("=") + self._set(equation.right)

    def symbol(self, name: str) -> str:
        if "/" in name:
            return self.piece("fraction", *map(self.symbol, name.split("/")))
        base, _, below = re.sub(r"^([A-Za-z])(\d+)$", r"\1_\2", name).partition("_")
        text = self.letters(base, is_italic=not (base.isupper() and base.isascii() and len(base) > 1))
        return self.piece("subscript", text, self.letters(below)) if below else text

    def _set(self, node: Node, least: int = _COMPARISON) -> str:
        """In brackets, if it binds less tightly than `least`."""
        text, binding = self._parts(node)
        return self.piece("brackets", text) if binding < least else text

    def _parts(self, node: Node) -> tuple[str, int]:
        if node.kind == "number":
            digits, _, exponent = node.value.lower().partition("e")
            digits = re.sub(r"^\.", "0.", digits).rstrip(".")
            text = self.letters(digits.replace(".", ",") if self.t.lang == "pt" else digits)
            if not exponent:
                return text, _ATOM
            power = self.piece("power", self.letters("10"), self.letters(self.t.number(int(exponent))))
            return text + self.sign("×") + power, _PRODUCT
        if node.kind == "operator":
            return self._operation(node)
        if node.kind == "function":
            return self._function(node)
        if node.kind == "pi":
            return self.symbol("π"), _ATOM
        name = symbol_of(node.value, self.t) if node.kind == "input" else node.value
        return self.symbol(name), _POWER if "/" in name else _ATOM

    def _operation(self, node: Node) -> tuple[str, int]:
        operator, (first, *rest) = node.value, node.arguments
        sign = "" if operator in "*/^" else self.sign(_SIGNS.get(operator, operator))
        if not rest:
            return sign + self._set(first, _PRODUCT), _SUM
        second = rest[0]
        if operator == "/":
            return self.piece("fraction", self._set(first), self._set(second)), _POWER
        if operator == "^":
            return self.piece("power", self._set(first, _ATOM), self._set(second)), _POWER
        if operator == "*":
            # A product that begins with a minus needs no brackets inside, but may need them around it.
            is_negated = _is_negated(first)
            left = self._set(first, _SUM if is_negated else _PRODUCT)
            # Side by side, two numbers would read as one.
            between = self.sign("·" if _leading(second).kind == "number" else " ")
            return left + between + self._set(second, _PRODUCT), _SUM if is_negated else _PRODUCT
        if operator in COMPARISONS:
            return self._set(first, _SUM) + sign + self._set(second, _SUM), _COMPARISON
        return self._set(first, _SUM) + sign + self._set(second, _PRODUCT), _SUM

    def _function(self, node: Node) -> tuple[str, int]:
        name, first = node.value, node.arguments[0]
        if name == "radians":
            # On paper an angle needs no conversion, where it is only a symbol.
            if first.kind == "input":
                return self._parts(first)
            degree = self.piece("fraction", self.symbol("π"), self.letters("180"))
            return self._set(first, _PRODUCT) + self.sign(" ") + degree, _PRODUCT
        if name == "if":
            comma = self.sign(";")
            rows = [(self._set(value), comma.join(map(self._set, tests))) for value, tests in _branches(node)]
            return self.cases(rows), _COMPARISON
        if name == "sqrt":
            return self.piece("root", self._set(first)), _POWER
        if name in ("abs", "mean"):
            return self.piece(name, self._set(first)), _ATOM
        if name == "sum":
            return self.piece("sum", self._set(first, _PRODUCT)), _PRODUCT
        called = self.letters(self.t.name("function", name))
        if name == "log10":
            called = self.piece("subscript", self.letters("log"), self.letters("10"))
        arguments = self.sign(";" if self.t.lang == "pt" else ",").join(map(self._set, node.arguments))
        return self.piece("function", called, self.piece("brackets", arguments)), _POWER


def _is_negated(node: Node) -> bool:
    if node.value == "*":
        return _is_negated(node.arguments[0])
    return node.value == "-" and len(node.arguments) == 1


def _leading(node: Node) -> Node:
    """What a product or a power begins with."""
    return _leading(node.arguments[0]) if node.kind == "operator" and node.value in "*^/" else node


def _branches(node: Node, tests: tuple[Node, ...] = ()) -> Iterator[tuple[Node, tuple[Node, ...]]]:
    """Nested conditions as one list: each value, and all that must hold for it."""
    if (node.kind, node.value) != ("function", "if"):
        yield node, tests
        return
    test, then, otherwise = node.arguments
    zero = Node("number", "0")
    if test.value in _OPPOSITES:
        holds, fails = test, test._replace(value=_OPPOSITES[test.value])
    else:
        size = Node("function", "abs", (test,))
        holds, fails = Node("operator", ">", (size, zero)), Node("operator", "<=", (size, zero))
    yield from _branches(then, (*tests, holds))
    yield from _branches(otherwise, (*tests, fails))
