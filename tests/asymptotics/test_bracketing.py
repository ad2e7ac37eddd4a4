import pytest
import sympy as sp
from sympy import log

from kernel_analysis.asymptotics import Undecided
from kernel_analysis.asymptotics.bracketing import FACTOR as c
from kernel_analysis.asymptotics.bracketing import scale_between

x = sp.Symbol("x")
# It is 1 at c = 1.24…, the root of a quintic.
RATIO = x ** (c**3 + c**5 - 5)


def test_an_order_that_does_not_depend_on_the_point_is_found():
    assert scale_between(RATIO, x**c * (c * log(x) + 1), x**c / c, x, ()) == log(x)


def test_the_range_narrows_until_one_term_dominates():
    assert scale_between(RATIO, x**c * log(x) + x, x**c, x, ()) == log(x)


@pytest.mark.parametrize(("ratio", "top"), [(RATIO, x**c), (x**c, x), (c, x)])
def test_no_order_is_given_that_depends_on_the_point_or_lacks_one(ratio, top):
    with pytest.raises(Undecided):
        scale_between(ratio, top, sp.S.One, x, ())
