"""An equation as a line of text, in the field's symbols."""

from solar_models.formula import COMPARISONS, Equation, Node
from solar_models.quantities import INPUTS

#: How tightly each operator binds. A name or a function binds tightest.
_BINDING = {**dict.fromkeys(COMPARISONS, 0), "+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
_SIGNS = {"+": " + ", "-": " − ", "*": "·", "<": " < ", ">": " > ", "<=": " ≤ ", ">=": " ≥ "}
_RAISED = {"2": "²", "3": "³", "4": "⁴"}


def as_text(equation: Equation) -> str:
    """Such as "Kt = a·√ΔT"."""
    return f"{equation.left} = {_text(equation.tree)}"


def _text(node: Node, least: float = 0) -> str:
    """In brackets if it binds less tightly than `least`."""
    text, binding = _bare(node)
    return f"({text})" if binding < least else text


def _bare(node: Node) -> tuple[str, float]:
    kind, value, arguments = node
    if kind == "input":
        return INPUTS[value].symbol.replace("_", ""), 2 if "/" in INPUTS[value].symbol else 4
    if not arguments:
        return "π" if kind == "pi" else value, 4
    if value == "radians" and arguments[0].kind == "input":
        return _bare(arguments[0])
    if value == "sqrt":
        return f"√{_text(arguments[0], 4)}", 3
    if kind == "function":
        return f"{'ln' if value == 'log' else value}({', '.join(map(_text, arguments))})", 4
    if len(arguments) == 1:
        return f"−{_text(arguments[0], 2)}", 2
    (left, right), binding = arguments, _BINDING[value]
    if value == "^":
        return _text(left, 4) + _RAISED.get(_text(right), f"^{_text(right, 4)}"), 3
    # The right side needs brackets in a − (b − c), but not in a + (b + c).
    right_text = _text(right, binding + (value not in "+*"))
    return _text(left, binding) + _SIGNS.get(value, value) + right_text, binding
