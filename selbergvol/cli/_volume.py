"""``selbergvol volume``: exact formulas, and their values."""

from functools import partial
from typing import Annotated, Any

import typer

from selbergvol._base.arguments import MAX_DIGITS, check_choice, check_norm
from selbergvol._family import Family, check_field, check_gl_size, evaluated_family
from selbergvol.cli._digits import DEFAULT_DIGITS, AsLatex, Digits, decimal_text, with_guard_digits
from selbergvol.cli._options import RADIUS_HELP, AsJson, Dimension, FieldName, NormName
from selbergvol.cli._output import print_json
from selbergvol.errors import InputError, LimitError

_LABELS = {
    "integral": "integral",
    "expansion": "expansion",
    "volume": "volume",
    "leading_term": "leading term of the volume",
}


def volume(
    n: Dimension,
    radius: Annotated[
        str | None, typer.Option("-R", "--radius", metavar="RADIUS", help=RADIUS_HELP)
    ] = None,
    wanted: Annotated[
        str | None,
        typer.Option("--volume", metavar="V", help="Find the radius of the ball of this volume."),
    ] = None,
    norm: NormName = "operator",
    group: Annotated[str, typer.Option("--group", metavar="sl|gl", help="The group.")] = "sl",
    first: Annotated[
        str | None, typer.Option("--R1", metavar="RADIUS", help="For gl: bounds the inverse.")
    ] = None,
    second: Annotated[
        str | None, typer.Option("--R2", metavar="RADIUS", help="For gl: bounds the matrix.")
    ] = None,
    digits: Digits = None,
    latex: AsLatex = False,
    as_json: AsJson = False,
    *,
    field: FieldName = "real",
) -> None:
    """Print the exact Haar volume of a ball in SL_N or GL_N(R), and its value.

    Example: selbergvol volume 3 -R 2 --digits 50

    Example: selbergvol volume 3 --field complex --volume 1e6

    Example: selbergvol volume 1000 -R 1.5

    Example: selbergvol volume 4 --group gl --R1 2 --R2 3/2
    """
    from selbergvol._engine.expressions.reals import exact_radius
    from selbergvol.exact._door import MAX_GL_FORMULA_N, gl_formulas, sl_formulas

    group, norm = check_choice(group, "--group", ("sl", "gl")), check_norm(norm)
    field = check_field(field)
    if wanted is not None and (group != "sl" or radius is not None):
        raise InputError("--volume finds the radius in SL_N, so it takes neither -R nor --group gl")
    if group == "sl":
        family = evaluated_family(n, norm, field)
        limit = family.max_n
        if first is not None or second is not None:
            raise InputError("--R1 and --R2 go with --group gl; SL_N takes -R")
        given = {"R": radius}
        least = family.least_square_radius
        title = f"{family.group}, {family.bound}, for R{f'^2 >= {least}' if least > 1 else ' >= 1'}"
    else:
        limit = MAX_GL_FORMULA_N
        check_gl_size(n)
        if norm != "operator":
            raise InputError("--group gl has the operator norm only")
        if field != "real":
            raise InputError(f"GL_N is offered for real matrices only, not {field} ones")
        if radius is not None or (first is None) != (second is None):
            raise InputError("--group gl takes both radii, as in --R1 2 --R2 3")
        given = {"R1": first, "R2": second}
        title = f"GL_{n}(R), singular values between 1/R1 and R2, for X = R1*R2 >= 1"
    texts = {name: text.strip() for name, text in given.items() if text is not None}
    radii = [exact_radius(text, name) for name, text in texts.items()]
    if not radii and wanted is None:
        flags = "-R" if group == "sl" else "--R1 and --R2"
        if n > limit:
            raise LimitError(
                f"N = {n} is past the limit of {limit} for this formula; add {flags} for a value"
            )
        if digits is not None:
            raise InputError(f"--digits needs a radius: add {flags}")

    digits = DEFAULT_DIGITS if digits is None else digits
    values = _values(Family(n, norm, field), group, radii, digits) if radii else {}
    found = {} if wanted is None else _radius(family, wanted.strip(), digits)
    formulas = {} if n > limit else sl_formulas(family) if group == "sl" else gl_formulas(n)
    if as_json:
        import sympy as sp

        document: dict[str, Any] = {"n": n, "group": group, "norm": norm, "field": field}
        document |= {key: sp.latex(f) if latex else str(f) for key, f in formulas.items()}
        if radii:
            document |= {**texts, "digits": digits}
            document |= {f"{key}_value": value for key, value in values.items()}
        print_json(document | found)
        return
    print(title)
    if not formulas:
        print(f"  formulas stop at N = {limit}")
    for key, formula in formulas.items():
        tail = r" + \cdots" if latex else " + ..."
        print(f"  {_LABELS[key]}: {_text(formula, latex)}{tail if key == 'expansion' else ''}")
    if radii:
        place = ", ".join(f"{name} = {text}" for name, text in texts.items())
        print(f"At {place}, to {digits} digits")
        for key, value in values.items():
            print(f"  {_LABELS[key]}: {value}")
    if found:
        print(f"At volume {found['V']}, to {digits} digits\n  radius: {found['radius_value']}")


def _radius(family: Family, wanted: str, digits: int) -> dict[str, Any]:
    from selbergvol import numeric

    function = partial(numeric.sl_radius, family.n, wanted, family.norm, field=family.field)
    radius = with_guard_digits(function, digits, family.max_digits)
    return {"V": wanted, "digits": digits, "radius_value": decimal_text(radius, digits)}


def _values(family: Family, group: str, radii: list[Any], digits: int) -> dict[str, str]:
    from selbergvol import numeric

    options = {"norm": family.norm, "field": family.field} if group == "sl" else {}
    limit = family.max_digits if group == "sl" else MAX_DIGITS
    values = {}
    for key in ("integral", "volume"):
        function = partial(getattr(numeric, f"{group}_{key}"), family.n, *radii, **options)
        values[key] = decimal_text(with_guard_digits(function, digits, limit), digits)
    return values


def _text(formula: Any, latex: bool) -> str:
    import sympy as sp

    if latex:
        return str(sp.latex(formula))
    text = str(formula)
    for g in formula.atoms(sp.meijerg):
        upper, lower = (", ".join(map(str, sorted(row, reverse=True))) for row in (g.ap, g.bq))
        size = len(g.ap)
        text = text.replace(
            str(g), f"G^(0,{size})_({size},{size})({upper}; {lower} | {g.argument})"
        )
    return text
