"""``selbergvol volume``: exact formulas, and their values."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Annotated, Any

import typer

from selbergvol._base.arguments import MAX_DIGITS, check_choice, check_norm
from selbergvol._family import Family, check_field, check_gl_size, evaluated_family
from selbergvol.cli._digits import DEFAULT_DIGITS, AsLatex, Digits, decimal_text, with_guard_digits
from selbergvol.cli._options import RADII_HELP, AsJson, Dimension, FieldName, NormName, listed
from selbergvol.cli._output import print_json, print_latex_table, print_table
from selbergvol.errors import InputError, LimitError

_LABELS = {
    "integral": "integral",
    "expansion": "expansion",
    "volume": "volume",
    "leading_term": "leading term of the volume",
}
_GIVEN = {"V": "volume ", "log_V": "log volume "}  # and "R = " for a radius
_LATEX_NAMES = {"R": "$R$", "R1": "$R_1$", "R2": "$R_2$", "V": "$V$", "log_V": r"$\log V$"}

Texts = dict[str, str]


def volume(
    n: Dimension,
    radius: Annotated[
        list[str] | None, typer.Option("-R", "--radius", metavar="RADIUS", help=RADII_HELP)
    ] = None,
    wanted: Annotated[
        list[str] | None,
        typer.Option("--volume", metavar="V", help="Find the radius of the ball of this volume."),
    ] = None,
    logarithm: Annotated[
        list[str] | None,
        typer.Option("--log-volume", metavar="L", help="The same, from its natural logarithm."),
    ] = None,
    norm: NormName = "operator",
    group: Annotated[str, typer.Option("--group", metavar="sl|gl", help="The group.")] = "sl",
    first: Annotated[
        list[str] | None, typer.Option("--R1", metavar="RADIUS", help="For gl: bounds the inverse.")
    ] = None,
    second: Annotated[
        list[str] | None, typer.Option("--R2", metavar="RADIUS", help="For gl: bounds the matrix.")
    ] = None,
    digits: Digits = None,
    latex: AsLatex = False,
    as_json: AsJson = False,
    *,
    field: FieldName = "real",
) -> None:
    """Print the exact Haar volume of a ball in SL_N or GL_N(R), and its value.

    Several radii or volumes give a table.

    Example: selbergvol volume 3 -R 2 --digits 50

    Example: selbergvol volume 3 --field complex --volume 1e6

    Example: selbergvol volume 1000 -R 1.5,2,3

    Example: selbergvol volume 4 --group gl --R1 2 --R2 3/2
    """
    from selbergvol.exact._door import MAX_GL_FORMULA_N, gl_formulas, sl_formulas

    group, norm = check_choice(group, "--group", ("sl", "gl")), check_norm(norm)
    field = check_field(field)
    options = {"R": radius, "R1": first, "R2": second, "V": wanted, "log_V": logarithm}
    given = {name: listed(texts) for name, texts in options.items() if texts}
    if (wanted or logarithm) and (group != "sl" or len({"R", "V", "log_V"} & set(given)) > 1):
        flag = "--volume" if wanted else "--log-volume"
        raise InputError(
            f"{flag} finds the radius in SL_N, so it takes neither -R nor --group gl, "
            "and only one of --volume and --log-volume may be given"
        )
    if group == "sl":
        family = evaluated_family(n, norm, field)
        limit = family.max_n
        if first or second:
            raise InputError("--R1 and --R2 go with --group gl; SL_N takes -R")
        least = family.least_square_radius
        title = f"{family.group}, {family.bound}, for R{f'^2 >= {least}' if least > 1 else ' >= 1'}"
    else:
        limit = MAX_GL_FORMULA_N
        check_gl_size(n)
        if norm != "operator":
            raise InputError("--group gl has the operator norm only")
        if field != "real":
            raise InputError(f"GL_N is offered for real matrices only, not {field} ones")
        if radius or bool(first) != bool(second):
            raise InputError("--group gl takes both radii, as in --R1 2 --R2 3")
        title = f"GL_{n}(R), singular values between 1/R1 and R2, for X = R1*R2 >= 1"
    if not given:
        flags = "-R" if group == "sl" else "--R1 and --R2"
        if n > limit:
            raise LimitError(
                f"N = {n} is past the limit of {limit} for this formula; add {flags} for a value"
            )
        if digits is not None:
            raise InputError(f"--digits needs a radius: add {flags}")

    digits = DEFAULT_DIGITS if digits is None else digits
    places = [dict(zip(given, texts, strict=True)) for texts in product(*given.values()) if texts]
    values = _values(Family(n, norm, field), group, places, digits) if places else ()
    rows = list(zip(places, values, strict=True))
    formulas = {} if n > limit else sl_formulas(family) if group == "sl" else gl_formulas(n)
    if as_json:
        import sympy as sp

        document: dict[str, Any] = {"n": n, "group": group, "norm": norm, "field": field}
        document |= {key: sp.latex(f) if latex else str(f) for key, f in formulas.items()}
        results = [place | {f"{key}_value": x for key, x in row.items()} for place, row in rows]
        if results:
            document["digits"] = digits
            document |= results[0] if len(results) == 1 else {"results": results}
        print_json(document)
        return
    print(title)
    if not formulas:
        print(f"  formulas stop at N = {limit}")
    for key, formula in formulas.items():
        tail = r" + \cdots" if latex else " + ..."
        print(f"  {_LABELS[key]}: {_text(formula, latex)}{tail if key == 'expansion' else ''}")
    if rows:
        _print_values(rows, digits, latex)


def _print_values(rows: list[tuple[Texts, Texts]], digits: int, latex: bool) -> None:
    place, values = rows[0]
    if len(rows) == 1:
        words = (_GIVEN.get(name, f"{name} = ") + text for name, text in place.items())
        print(f"At {', '.join(words)}, to {digits} digits")
        print(*(f"  {key}: {value}" for key, value in values.items()), sep="\n")
        return
    print(f"To {digits} digits")
    cells = [[*place.values(), *values.values()] for place, values in rows]
    if latex:
        print_latex_table([*map(_LATEX_NAMES.__getitem__, place), *values], cells)
    else:
        print_table([*(_GIVEN.get(name, name).strip() for name in place), *values], cells)


def _values(family: Family, group: str, places: list[Texts], digits: int) -> Iterator[Texts]:
    """Yield the integral and the volume at each radius, or the radius at each volume."""
    from selbergvol import numeric
    from selbergvol._engine.expressions.reals import exact_radius, exact_real

    def checked(name: str, text: str) -> Any:
        try:
            read = exact_real if name == "log_V" else exact_radius
            return read(text, _GIVEN.get(name, name).strip())
        except LimitError as error:
            advice = "; give its logarithm with --log-volume" * (name == "V")
            raise LimitError(f"{error}{advice}") from None

    options: dict[str, Any] = {"norm": family.norm, "field": family.field} if group == "sl" else {}
    limit = family.max_digits if group == "sl" else MAX_DIGITS
    # A bad last number must not cost the user the values before it.
    for place in [{name: checked(name, text) for name, text in each.items()} for each in places]:
        keys = ("radius",) if place.keys() <= _GIVEN.keys() else ("integral", "volume")
        values = {}
        for key in keys:
            function = getattr(numeric, f"{group}_{key}")
            call = partial(function, family.n, *place.values(), log="log_V" in place, **options)
            values[key] = decimal_text(with_guard_digits(call, digits, limit), digits)
        yield values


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
