"""From the bounds on rho, phi and the curvature to the iteration bound. No premise is added."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from kernel_analysis.kernel import Kernel
from kernel_analysis.proving.finding import Finding
from kernel_analysis.recipe.closed_form import ClosedForm, ClosedForms, Notation
from kernel_analysis.recipe.deriving.curvature import PEAK, Curvature
from kernel_analysis.recipe.deriving.estimate import Estimate
from kernel_analysis.recipe.deriving.phi import Growth
from kernel_analysis.recipe.deriving.products import at_one, substituted, tidy
from kernel_analysis.recipe.deriving.region import Region
from kernel_analysis.symbols import d2psi, n, phi, rho, s, t

_f = sp.Function("f")
_LARGE, _SMALL = "large updates", "small updates"


@dataclass(frozen=True)
class Inverses:
    rho_exact: Estimate | None
    rho_lower: Estimate
    phi_exact: Estimate | None
    growth: Growth


def assemble(
    kernel: Kernel, region: Region, inverses: Inverses, curvatures: Sequence[Curvature]
) -> ClosedForms:
    x, growth = Notation.beside(kernel), inverses.growth
    bounds = [each.bound for each in curvatures]
    curvature = Estimate.given(sp.Min(*(each.value for each in bounds), evaluate=False), *bounds)
    step, decrease = _step(x, curvature)
    gamma, kappa = _rate(x, region, growth, curvatures)
    large, small = _large_update(x, growth), _small_update(x, kernel)
    inner = _inner(x, gamma, kappa)
    any_s, update = (s >= 0,), (x.tau > 0, x.theta > 0, x.theta < 1)
    centring = (x.tau > 0, x.Psi >= x.tau, x.Psi <= x.Psi0)
    run = (*update, x.eps > 0, x.eps <= n * sp.exp(-2))
    return ClosedForms(
        notation=x,
        rho_exact=_form(rho(s), sp.Eq, inverses.rho_exact, any_s) if inverses.rho_exact else None,
        rho_lower=_form(rho(s), sp.Ge, inverses.rho_lower, any_s),
        curvature=_form(d2psi(rho(s)), sp.Le, curvature, any_s),
        step=_form(x.alpha, sp.Ge, step, (x.delta > 0,)),
        decrease=_form(_f(x.alpha), sp.Le, decrease, (x.delta > 0,)),
        phi_exact=_form(phi(s), sp.Eq, inverses.phi_exact, any_s) if inverses.phi_exact else None,
        phi_lower=_form(phi(s), sp.Ge, growth.lower, any_s),
        phi_upper=_form(phi(s), sp.Le, growth.upper, any_s),
        delta=_form(x.delta, sp.Ge, _delta(x, growth), (x.Psi > 0,)),
        gamma=_form(x.gamma, sp.Eq, gamma, ()),
        kappa=_form(x.kappa, sp.Eq, kappa, centring),
        psi0_large=_form(x.Psi0, sp.Le, large, update, _LARGE),
        psi0_small=_form(x.Psi0, sp.Le, small, update, _SMALL),
        inner=_form(x.inner, sp.Le, inner, (x.tau > 0, x.Psi0 >= x.tau)),
        total_large=_form(x.total, sp.Le, _total(x, inner, large), run, _LARGE),
        total_small=_form(x.total, sp.Le, _total(x, inner, small), run, _SMALL),
    )


def _form(
    left: sp.Expr,
    relation: type[sp.Rel],
    estimate: Estimate,
    hypotheses: tuple[sp.Rel, ...],
    use: str = "",
) -> ClosedForm:
    statement = relation(left, estimate.value, evaluate=False)
    return ClosedForm(statement, Finding(estimate.verdict, estimate.steps), hypotheses, use)


def _step(x: Notation, curvature: Estimate) -> tuple[Estimate, Estimate]:
    """The class of problem, linear optimisation, enters the closed forms here and nowhere else."""
    bound = substituted(curvature.value, {s: 2 * x.delta})
    step = Estimate.given(1 / bound, curvature.cited).saying(
        "The default step is {}.", sp.Eq(x.alpha, 1 / d2psi(rho(2 * x.delta)))
    )
    decrease = Estimate.given(-(x.delta**2) / bound, curvature.cited).saying(
        "For an eligible kernel the default step gives {}.", _f(x.alpha) <= -x.alpha * x.delta**2
    )
    return step, decrease


def _delta(x: Notation, growth: Growth) -> Estimate:
    value = substituted(growth.floor.slope.value, {s: x.Psi}) / 2
    return Estimate.given(value, growth.floor.slope).saying(
        "For an eligible kernel, {} ≥ ψ′(φ({}))/2.", x.delta, x.Psi
    )


def _rate(
    x: Notation, region: Region, growth: Growth, curvatures: Sequence[Curvature]
) -> tuple[Estimate, Estimate]:
    """gamma and kappa, through whichever bound on the curvature makes gamma least."""
    rates = [_rate_through(x, region, growth, curvature) for curvature in curvatures]
    if len(rates) == 1:
        return rates[0]
    gammas, kappas = zip(*rates, strict=True)
    branches = [
        (kappa.value, sp.And(*(own.degree <= other.degree for other in curvatures[k + 1 :])))
        for k, (own, kappa) in enumerate(zip(curvatures, kappas, strict=True))
    ]
    least = sp.Min(*(gamma.value for gamma in gammas))
    return Estimate.given(least, *gammas), Estimate.given(sp.Piecewise(*branches), *kappas)


def _rate_through(
    x: Notation, region: Region, growth: Growth, curvature: Curvature
) -> tuple[Estimate, Estimate]:
    margin = region.largest([tidy(2 - curvature.degree), sp.S.Zero])
    gamma = sp.factor(1 - growth.floor.beta * margin)
    least = substituted(growth.floor.slope.value, {s: x.tau})
    peak = substituted(growth.floor.slope.value, {s: x.Psi0})
    held = substituted(curvature.held, {s: least, PEAK: peak})
    kappa = sp.powsimp(least**2 * x.tau ** (gamma - 1) / 4, combine="exp") / held
    argument = Estimate.given(kappa, growth.floor.slope.cited, curvature.bound.cited).saying(
        "The bound of step 4 over {} does not fall, so 2{} ≥ S, where S = {}. By condition (d), "
        "the decrease of step 2 rises with {}, so it is at least S²/(4H(S)), where H is the "
        "bound on ψ″(ρ(s)).",
        x.Psi**growth.floor.beta,
        x.delta,
        _scaled(x, least, growth.floor.beta),
        x.delta,
    )
    if margin == 0:
        argument = argument.saying("It is least at {}.", sp.Eq(x.Psi, x.tau))
    else:
        if curvature.held.has(PEAK):
            argument = argument.saying(
                "The slowly rising factors of H are largest at {}; hold them there.",
                sp.Eq(x.Psi, x.Psi0),
            )
        argument = Estimate.given(kappa, argument, Estimate(kappa, curvature.reasons)).saying(
            "As H(s)/{} does not rise, the decrease over {} is least at {}.",
            s**curvature.degree,
            x.Psi ** sp.factor(1 - gamma),
            sp.Eq(x.Psi, x.tau),
        )
    conclusion = _f(x.alpha) <= -x.kappa * x.Psi ** (1 - x.gamma)
    exponent = Estimate.given(gamma, argument.cited)
    if margin == 0:
        exponent = exponent.saying("The decrease is bounded below by a constant only.")
    else:
        exponent = exponent.saying(
            "The bound on {} grows like {}, and the power of s in the bound on ψ″(ρ(s)) is {}.",
            x.delta,
            x.Psi**growth.floor.beta,
            curvature.degree,
        )
    return exponent, argument.saying("So {}.", conclusion)


def _scaled(x: Notation, least: sp.Expr, beta: sp.Expr) -> sp.Expr:
    return sp.powsimp(least * x.Psi**beta * x.tau**-beta, combine="exp")


def _large_update(x: Notation, growth: Growth) -> Estimate:
    c, p, upper = growth.ceiling.c, growth.ceiling.p, growth.floor.upper
    if p == 1:
        stretch = x.theta / (1 - x.theta)
        root = sp.expand_mul(sp.sqrt(n) * upper.value.subs(sp.sqrt(s), sp.sqrt(x.tau) / sp.sqrt(n)))
        size = root.xreplace({s: x.tau / n}) ** 2
    else:
        stretch = (1 - x.theta) ** (-(p + 1) / 2) - 1
        size = n * upper.value.xreplace({s: x.tau / n}) ** (p + 1)
    value = x.tau + sp.Mul(tidy(c.value / (p + 1)), stretch, size)
    grounds = Estimate.given(value, c, upper).after(growth.lower, growth.upper)
    return grounds.saying(
        "For an eligible kernel, {} ≤ nψ(b u), where b = {} and u = {}. Now nψ(u) = {}, and "
        "integrating ψ′(t) ≤ {} from u to b u adds at most {}, in which u ≤ {} by step 3.",
        x.Psi0,
        1 / sp.sqrt(1 - x.theta),
        phi(x.tau / n),
        x.tau,
        c.value * t**p,
        sp.Mul(tidy(c.value / (p + 1)), stretch, n, phi(x.tau / n) ** (p + 1)),
        upper.value.xreplace({s: x.tau / n}),
    )


def _small_update(x: Notation, kernel: Kernel) -> Estimate:
    curvature = at_one(kernel.d2psi)
    value = (sp.sqrt(2 * x.tau) + x.theta * sp.sqrt(curvature * n)) ** 2 / 2 / (1 - x.theta)
    return Estimate(value).saying(
        "By condition (c), h = √ψ is concave on t ≥ 1, with h(1) = 0 and h′(1) = {}. So "
        "h(b u) ≤ b h(u) + (b − 1) h′(1) for b, u ≥ 1. Apply this to {} ≤ nψ(b u), where b = {} "
        "and u = {}, and use b − 1 ≤ {} b.",
        sp.sqrt(curvature / 2),
        x.Psi0,
        1 / sp.sqrt(1 - x.theta),
        phi(x.tau / n),
        x.theta,
    )


def _inner(x: Notation, gamma: Estimate, kappa: Estimate) -> Estimate:
    value = sp.powsimp(x.Psi0**gamma.value / (gamma.value * kappa.value), combine="exp")
    return Estimate.given(value, gamma.cited, kappa.cited).saying(
        "By step 5, each Newton step takes at least {} off {}.",
        x.kappa * x.gamma,
        x.Psi**x.gamma,
    )


def _total(x: Notation, inner: Estimate, start: Estimate) -> Estimate:
    outer = sp.log(n / x.eps) / x.theta
    value = substituted(inner.value, {x.Psi0: start.value}) * outer
    return Estimate.given(value, inner.cited, start.cited).saying(
        "There are {} updates, which is at most {} when {}. Each takes at most {} Newton steps, "
        "with {} from step 6.",
        sp.ceiling(-sp.log(n / x.eps) / sp.log(1 - x.theta), evaluate=False),
        outer,
        n / x.eps >= sp.exp(2),
        x.inner,
        x.Psi0,
    )
