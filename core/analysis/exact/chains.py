"""From a triangular chain to its real points, each exact in one number field."""

from collections.abc import Iterator, Mapping
from itertools import count

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_poly

from core.analysis.exact import dense
from core.analysis.exact.elimination import Chain, Step
from core.analysis.exact.quotient import TooLarge
from core.analysis.exact.scalars import ONE, ZERO, Field, Scalar, is_zero, polynomial_of, precision, real_roots

_HIGHEST_DEGREE = 130
_NEARLY_REAL = 1e-15

Point = list[Scalar]
_RATIONALS = Field(fmpq_poly([0, 1]))


def real_points(chain: Chain, free: Mapping[int, fmpq]) -> list[Point]:
    """The chain's points at these values of its free variables."""
    start = [free.get(variable, ZERO) for variable in range(len(chain.steps) + len(chain.free))]
    if any(is_zero(value_at(polynomial, start)) for polynomial in chain.nonzero):
        return []
    partial = [(_RATIONALS, start)]
    for step in reversed(chain.steps):
        partial = [
            (field, point)
            for known in partial
            for field, point in _solved(step, *known)
            if not any(is_zero(value_at(polynomial, point)) for polynomial in step.nonzero)
        ]
    return [embedded for field, point in partial for embedded in _embeddings(field, point)]


def lies_on(chain: Chain, point: Point) -> bool:
    """Whether the point meets the chain's equations, be it at a place that the chain leaves to another."""
    for step in chain.steps:
        coefficients = [value_at(polynomial, point) for polynomial in step.coefficients]
        if is_zero(coefficients[0]) or not is_zero(_horner(coefficients, point[step.variable])):
            return False
    return True


def nearly_real(chain: Chain) -> bool:
    """Whether a complex pair is so near the real line that rounding a constant may have lifted a double root off it."""
    if chain.free or len(chain.steps[-1].coefficients) < 3:
        return False
    constants = [polynomial.leading_coefficient() for polynomial in chain.steps[-1].coefficients]
    with precision():
        roots = [complex(root) for root, _ in fmpq_poly(constants[::-1]).complex_roots()]
    return any(0 < abs(root.imag) < _NEARLY_REAL * max(1.0, abs(root)) for root in roots)


def value_at(polynomial: fmpq_mpoly, point: Point) -> Scalar:
    if all(isinstance(value, fmpq) for value in point):
        return polynomial(*point)
    powers: dict[tuple[int, int], Scalar] = {}
    total = ZERO
    for exponents, term in polynomial.terms():
        for key in enumerate(exponents):
            if key[1]:
                if key not in powers:
                    powers[key] = point[key[0]] ** int(key[1])
                term = powers[key] * term
        total = term + total
    return total


def _solved(step: Step, field: Field, point: Point) -> Iterator[tuple[Field, Point]]:
    coefficients = [value_at(polynomial, point) for polynomial in step.coefficients]
    if is_zero(coefficients[0]):
        return
    if len(coefficients) > 2 and field is not _RATIONALS:
        coefficients = dense.divide(coefficients, dense.gcd(coefficients, dense.derivative(coefficients)))[0]
    if len(coefficients) == 2:
        yield field, _with(point, step.variable, -coefficients[1] / coefficients[0])
        return
    if (len(coefficients) - 1) * field.minimal.degree() > _HIGHEST_DEGREE:
        raise TooLarge
    if field is _RATIONALS:
        minimal, old_root, new_root = fmpq_poly(coefficients[::-1]), fmpq_poly(), fmpq_poly([0, 1])
    else:
        minimal, old_root, new_root = _primitive_element(field, dense.monic(coefficients))
    for factor, _ in minimal.factor()[1]:
        if factor.degree() == 1 or real_roots(factor, 64):
            larger = Field(factor)
            moved = [larger.element(polynomial_of(value)(old_root)) for value in point]
            yield (larger if factor.degree() > 1 else _RATIONALS), _with(moved, step.variable, larger.element(new_root))


def _primitive_element(field: Field, polynomial: dense.Dense) -> tuple[fmpq_poly, fmpq_poly, fmpq_poly]:
    """For the field's root a and a root x of the square-free polynomial: that of z = x + k·a, and a and x in z."""
    inner, outer = field.minimal.degree(), len(polynomial) - 1
    size, a = inner * outer, field.element(fmpq_poly([0, 1]))

    def vector(element: dense.Dense) -> list[fmpq]:
        padded = [ZERO] * (outer - len(element)) + element
        return [polynomial_of(value)[power] for value in padded for power in range(inner)]

    for k in count():  # all but finitely many k tell the roots apart
        powers = [[ONE]]
        for _ in range(size):
            powers.append(dense.divide(dense.multiply(powers[-1], [ONE, a * k]), polynomial)[1])
        basis = fmpq_mat([vector(power) for power in powers[:-1]]).transpose()
        if basis.rank() == size:
            break
    wanted = fmpq_mat([vector(powers[-1]), vector([a]), vector([ONE, ZERO])]).transpose()
    top, old_root, new_root = map(fmpq_poly, basis.solve(wanted).transpose().tolist())
    return fmpq_poly([0, 1]) ** size - top, old_root, new_root


def _embeddings(field: Field, point: Point) -> list[Point]:
    if field is _RATIONALS:
        return [point]
    fields = [Field(field.minimal, index) for index in range(len(real_roots(field.minimal, 64)))]
    return [[real.element(polynomial_of(value)) for value in point] for real in fields]


def _with(point: Point, variable: int, value: Scalar) -> Point:
    return [value if index == variable else other for index, other in enumerate(point)]


def _horner(coefficients: list[Scalar], x: Scalar) -> Scalar:
    total = ZERO
    for coefficient in coefficients:
        total = total * x + coefficient
    return total
