"""An inequality between two formulas, evaluated at exact points."""

from collections.abc import Callable
from functools import partial

import sympy as sp
from flint import arb

from kernel_analysis.proving.balls import ball_function, constant_sign, to_ball
from kernel_analysis.proving.definedness import Need, requirements
from kernel_analysis.proving.domain import Point, sides
from kernel_analysis.proving.ring import is_zero

_SMALL = 2**24  # exact powers of longer numbers can take minutes


class FormulaInequality:
    def __init__(self, relation: sp.Rel) -> None:
        self.larger, self.smaller, self.strict = sides(relation)
        self.swapped = isinstance(relation, sp.Le | sp.Lt)
        self.most_bits = 512 if relation.has(sp.Integral) else 12_000

    def terms(self, point: Point) -> tuple[list[arb], list[arb]]:
        balls = self._balls(point)
        larger, smaller = (
            [self._value(term, balls) for term in sp.Add.make_args(side)]
            for side in (self.larger, self.smaller)
        )
        return larger, smaller

    def sums(self) -> list[Callable[[Point], list[arb]]]:
        """Those with two or more terms that vary, shortest first. Integrals would take too long."""
        found = [
            each
            for each in sp.ordered(sp.Tuple(self.larger, self.smaller).atoms(sp.Add))
            if sum(not term.is_number and not term.is_Symbol for term in each.args) > 1
        ]
        return [partial(self._terms_of, each) for each in found if not each.has(sp.Integral)]

    def _terms_of(self, total: sp.Expr, point: Point) -> list[arb]:
        balls = self._balls(point)
        return [self._value(term, balls) for term in total.args]

    def is_equality(self, point: Point) -> bool:
        if not _is_simple(point):
            return False
        return is_zero(self.larger.subs(point) - self.smaller.subs(point))

    def is_undefined(self, point: Point) -> bool:
        balls = self._balls(point)
        for needed in (*requirements(self.larger), *requirements(self.smaller)):
            if needed.need not in (Need.POSITIVE, Need.BASE, Need.NONZERO):
                continue
            value = self._value(needed.of, balls)
            if value < 0 and needed.need is not Need.NONZERO:
                whole = self._value(needed.exponent, balls).contains_integer()
                if needed.need is Need.POSITIVE or not whole:
                    return True
            elif value.is_zero() and needed.need is not Need.BASE:
                return True
            elif value.is_zero() and _is_simple(point) and needed.exponent.free_symbols <= {*point}:
                return constant_sign(needed.exponent.subs(point)) < 0
        return False

    def _balls(self, point: Point) -> dict[sp.Symbol, arb]:
        return {x: to_ball(value) for x, value in point.items()}

    def _value(self, expr: sp.Expr, balls: dict[sp.Symbol, arb]) -> arb:
        value: arb = ball_function(expr, tuple(balls))(*balls.values())
        return value


def _is_simple(point: Point) -> bool:
    return all(abs(value) <= 64 and value.q < _SMALL for value in point.values())
