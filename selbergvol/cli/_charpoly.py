"""``selbergvol charpoly``: the averaged characteristic polynomial and its zeros."""

from functools import partial
from typing import Annotated, Any

import typer

from selbergvol._family import Family
from selbergvol.cli._digits import DEFAULT_DIGITS, AsLatex, Digits, decimal_text, with_guard_digits
from selbergvol.cli._options import RADIUS_HELP, AsJson, Dimension, FieldName
from selbergvol.cli._output import print_json
from selbergvol.errors import InputError


def charpoly(
    n: Dimension,
    radius: Annotated[
        str | None, typer.Option("-R", "--radius", metavar="RADIUS", help=RADIUS_HELP)
    ] = None,
    digits: Digits = None,
    latex: AsLatex = False,
    as_json: AsJson = False,
    *,
    norm: Annotated[
        str, typer.Option("--norm", metavar="NORM", help="operator or frobenius.")
    ] = "operator",
    field: FieldName = "real",
) -> None:
    """Print the mean of prod(x - sigma^2) over a ball in SL_N.

    With -R it prints the coefficients' values and the certified zeros; without, or with --latex,
    the coefficients as formulas in R.

    Example: selbergvol charpoly 6 -R 2 --digits 30
    """
    from selbergvol.exact._door import charpoly_family

    family = charpoly_family(n, norm, field)
    if radius is None and digits is not None:
        raise InputError("--digits needs a radius: add -R")
    digits = DEFAULT_DIGITS if digits is None else digits
    document: dict[str, Any] = {"n": n, "norm": family.norm, "field": family.field}
    if radius is not None:
        document |= {"R": radius, "digits": digits, **_values(family, radius, digits)}
    if radius is None or latex:
        document |= _formulas(family, latex)
    if as_json:
        print_json(document)
        return
    bound = family.bound.removeprefix("operator ")
    ball = f"for {bound}" + ("" if family.field == "real" else f" in {family.group}")
    print(f"p_{n}(x), the sum of c_k x^k, is the mean of prod(x - sigma^2) {ball}")
    if "numerators" in document:
        print(f"Coefficients, with J = {document['denominator']}")
        for k, numerator in enumerate(document["numerators"]):
            print(f"  c_{k} J = {numerator}")
    if radius is not None:
        print(f"Coefficients at R = {radius}, to {digits} digits")
        for k, value in enumerate(document["coefficients"]):
            print(f"  c_{k} = {value}")
        print("Zeros", *document["zeros"], sep="\n  ")


def _values(family: Family, radius: str, digits: int) -> dict[str, list[str]]:
    from selbergvol import numeric
    from selbergvol.exact._door import charpoly_digits

    values = {}
    for key in ("zeros", "coefficients"):
        function = partial(
            getattr(numeric, f"charpoly_{key}"),
            family.n,
            radius,
            norm=family.norm,
            field=family.field,
        )
        values[key] = [
            decimal_text(value, digits)
            for value in with_guard_digits(function, digits, charpoly_digits(family))
        ]
    return values


def _formulas(family: Family, latex: bool) -> dict[str, Any]:
    import sympy as sp

    from selbergvol.exact._door import charpoly_numerators

    numerators = list(map(sp.latex if latex else str, charpoly_numerators(family)))
    return {"denominator": numerators[-1], "numerators": numerators}
