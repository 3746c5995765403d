"""An equation is text, so that what is computed, what is shown and a workbook's formula are one thing."""

import ast
import functools
import operator
import re
from collections.abc import Callable, Mapping
from decimal import Decimal

from biomass_desktop.accounting.amounts import Amount, Missing

_NAME = re.compile(r"[A-Za-z]\w*")

_Step = Callable[[Mapping[str, Amount]], Amount]


def _divide(dividend: Amount, divisor: Amount) -> Amount:
    if divisor == 0:
        raise ZeroDivisionError
    return divisor + dividend if isinstance(divisor, Missing) else dividend / divisor


_OPERATORS: dict[type[ast.operator], Callable[[Amount, Amount], Amount]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: _divide,
}


def evaluate(equation: str, values: Mapping[str, Amount]) -> Amount:
    """Work out + − × ÷ over named amounts. Raises ZeroDivisionError for a ratio with no divisor."""
    return _compiled(equation)(values)


def names_in(equation: str) -> list[str]:
    return list(dict.fromkeys(_NAME.findall(equation)))


def substitute(equation: str, text_for: Callable[[str], str]) -> str:
    """The equation with each name replaced: by its symbol, its number or its cell."""
    return _NAME.sub(lambda match: text_for(match[0]), equation)


def readable(equation: str, text_for: Callable[[str], str]) -> str:
    signs = equation.replace(" * ", " × ").replace(" / ", " ÷ ").replace(" - ", " − ")
    return substitute(signs, text_for)


@functools.cache
def _compiled(equation: str) -> _Step:
    return _step(ast.parse(equation, mode="eval").body)


def _step(node: ast.expr) -> _Step:
    match node:
        case ast.Name(id=name):
            return operator.itemgetter(name)
        case ast.Constant(value=value):
            number = Decimal(str(value))
            return lambda _: number
        case ast.BinOp(left=left, op=op, right=right):
            first, apply, second = _step(left), _OPERATORS[type(op)], _step(right)
            return lambda values: apply(first(values), second(values))
    raise ValueError(f"Not arithmetic: {ast.unparse(node)}")
