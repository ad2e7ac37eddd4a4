"""Values at sample points. They suggest a bound or choose among proved ones, and prove nothing."""

import math
import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product

import sympy as sp
from flint import arb, ctx

from kernel_analysis.limits import check_time
from kernel_analysis.proving.balls import ball_function, to_ball
from kernel_analysis.proving.domain import Domain, Point, Range

_OFFSETS = tuple(map(sp.Rational, ("1", "1/100", "5", "40")))
_WIDE_OFFSETS = tuple(map(sp.Rational, (1, "1/100", 4, 10, 30, 200, 10**4, 10**7, 10**12)))
_FRACTIONS = tuple(map(sp.Rational, ("1/2", "1/100", "99/100")))
_MOST_POINTS = 25


def sampled(
    exprs: Sequence[sp.Expr],
    x: sp.Symbol,
    grid: Sequence[float],
    where: tuple[sp.Rel, ...],
    *,
    wide: bool = False,
) -> list[list[list[float]]]:
    """For each sample of the parameters, each formula's values on `grid`; nan where unknown."""
    parameters = tuple(sorted(sp.Tuple(*exprs).free_symbols - {x}, key=str))
    functions = [ball_function(expr, (x, *parameters)) for expr in exprs]
    rows = []
    with ctx.workprec(256):
        for values in parameter_balls(parameters, where, wide=wide):
            rows.append([[_float(f(arb(at), *values)) for at in grid] for f in functions])
    return rows


def parameter_balls(
    parameters: tuple[sp.Symbol, ...], where: tuple[sp.Rel, ...], *, wide: bool = False
) -> Iterator[list[arb]]:
    """With `wide`, an unbounded range is followed as far as a formula in n may take it."""
    for point in _points(parameters, where, wide):
        check_time()
        yield [to_ball(point[parameter]) for parameter in parameters]


def _float(ball: arb) -> float:
    if ball.rel_accuracy_bits() > 40:
        return float(ball)
    return 0.0 if abs(ball) < 1e-40 else math.nan


@lru_cache(maxsize=256)
def _points(
    parameters: tuple[sp.Symbol, ...], where: tuple[sp.Rel, ...], wide: bool
) -> list[Point]:
    """The closed ends of the ranges, and ordinary values inside them."""
    domain = Domain(where, parameters)
    for box in reversed(domain.covers()):
        offsets = _WIDE_OFFSETS if wide else _OFFSETS
        axes = [_values(allowed, offsets) for allowed in box.ranges.values()]
        grid = _scattered(axes) if wide else product(*axes)
        points = [box.original(dict(zip(box.ranges, values, strict=True))) for values in grid]
        if allowed := list(filter(domain.contains, points)):
            if wide:
                return allowed[:_MOST_POINTS]
            # A stride of 4 or 5 would keep to one value of the last parameter.
            stride = math.ceil(len(allowed) / _MOST_POINTS)
            return allowed[:: stride if stride < 3 else 6 * stride + 1]
    return []


def _scattered(axes: Sequence[Sequence[sp.Expr]]) -> list[tuple[sp.Expr, ...]]:
    """Part of the grid, the same in every run, that soon meets every value on each axis."""
    shuffler, longest = random.Random(0), max(map(len, axes), default=1)
    rounds = ([shuffler.sample(axis, len(axis)) for axis in axes] for _ in range(6))
    rows = (tuple(axis[k % len(axis)] for axis in each) for each in rounds for k in range(longest))
    return list(dict.fromkeys(rows))


def _values(allowed: Range, offsets: Sequence[sp.Expr]) -> list[sp.Expr]:
    low, high = allowed.low, allowed.high
    if low.is_finite and high.is_finite:
        inside = [low + (high - low) * fraction for fraction in _FRACTIONS]
    elif low.is_finite or high.is_finite:
        inside = [low + offset if low.is_finite else high - offset for offset in offsets]
    else:
        inside = [sign * offset for sign in (1, -1) for offset in offsets]
    return [*inside, *allowed.ends]
