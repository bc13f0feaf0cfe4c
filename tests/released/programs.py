"""Programs written against the releases, with their public names alone.

`record.py` runs them on a release, and `test_released.py` on the package as it is now. Each table
has the entries of 0.1.0 first, and then those that need 0.2.0.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import pickle
import re
import sys
from collections.abc import Mapping
from concurrent.futures import Executor, Future
from fractions import Fraction
from pathlib import Path
from unittest import mock

import cloudpickle
import mpmath
import numpy as np
import sympy as sp

import selbergvol
from selbergvol import claims, cli, counting, exact, lattices, laws, numeric, reduction, sampling

R, s, x, N, R1, R2 = sp.symbols("R s x N R1 R2")
COMMANDS = ("volume", "charpoly", "count", "sample", "reduce", "lattices", "verify", "figures")
RINGS, FIELDS = ("gaussian", "eisenstein"), ("complex", "quaternion")
LONG_RUN = {"n": 5, "size": 3 * 8192 + 77, "k": 2, "rng": 11}
BASIS = [[7, 3, 1], [9, 4, 2], [1, 8, 5]]
COMPLEX_BASIS = [[7 + 2j, 3], [9, 4 - 1j]]


def command(line):
    """Run the command line in this process, and return what it prints."""
    out, code = io.StringIO(), None
    with mock.patch.object(sys, "argv", ["selbergvol", *line]), contextlib.redirect_stdout(out):
        try:
            cli.main()
        except SystemExit as stop:
            code = stop.code
    assert code == 0, line
    return out.getvalue()


def flags(name):
    options = command([name, "--help"] if name else ["--help"]).partition("Options:")[2]
    return sorted(re.findall(r"(?:^  |, |/ )(--?[a-zA-Z][\w-]*)", options, re.MULTILINE))


def parameters(function):
    """Return [name, kind, default or None] for each parameter."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(cls):
    """Return the public names that the package's own classes give to `cls`."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("selbergvol")]
    names = {name for base in own for name in vars(base)} | set(getattr(cls, "_fields", ()))
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    return sorted(name for name in names if not name.startswith("_"))


def public(path):
    part, *names = path.split(".")
    found = importlib.import_module(f"selbergvol.{part}")
    for name in names:
        found = getattr(found, name)
    return found


def interface():
    names = {part: list(public(part).__all__) for part in [*selbergvol.__all__, "cli"]}
    signatures, classes = {}, {}
    for path in (f"{part}.{name}" for part in names for name in names[part]):
        thing = public(path)
        if isinstance(thing, type):
            own = [] if issubclass(thing, sp.Basic) else members(thing)
            classes[path] = {"bases": [base.__name__ for base in thing.__mro__], "members": own}
            for name in own:
                if inspect.isfunction(method := getattr(thing, name, None)):
                    signatures[f"{path}.{name}"] = parameters(method)
        if callable(thing) and not path.startswith("errors."):
            signatures[path] = parameters(thing)
    return {
        "names": names,
        "signatures": signatures,
        "classes": classes,
        "flags": {name: flags(name) for name in ("", *COMMANDS)},
        "formats": list(public("formats.FORMATS")),
    }


def claim_ids():
    """List the ids by the one private name here: the public way would run every check."""
    return [claim.id for claim in public("claims._ledger.chosen")(None, None)]


def _formula_contents(formula):
    values = {R: sp.Rational(7, 2), s: sp.Rational(21, 20), x: 3, N: 3, R1: 2, R2: 3}
    named = {symbol.name: value for symbol, value in values.items()}
    there = formula.subs({symbol: named[symbol.name] for symbol in formula.free_symbols})
    value = there.doit().evalf(40)
    found = {"text": str(formula), "value": float(value), "digits": str(sp.Float(value, 30))}
    if formula.free_symbols == {R}:  # Here a closed form cancels.
        found["near the edge"] = f"{float(formula.subs(R, 1.001)):.10e}"
    return found


def _law_contents(law):
    points = law.ppf([0.1, 0.5, 0.9])
    drawn = law.rvs(3, random_state=5)
    return contents([law.support(), points, law.pdf(points), law.cdf(points), drawn])


def contents(thing):
    """Return what a user can read from a result, as plain data."""
    if isinstance(thing, np.ndarray | np.generic):
        if thing.size > 1000:  # A histogram: its total and its first two moments.
            return [float(thing @ np.arange(thing.size) ** power) for power in range(3)]
        return contents(thing.tolist())
    if thing is None or isinstance(thing, str | int | float):
        return thing
    if isinstance(thing, complex):
        return [thing.real, thing.imag]
    if type(thing) is mpmath.mpf:
        return mpmath.nstr(thing, 20)
    if isinstance(thing, Fraction | range | Exception | mpmath.mpf | mpmath.mpc):
        return str(thing)
    if isinstance(thing, sp.logic.boolalg.Boolean | sp.Set) and not isinstance(thing, sp.Symbol):
        return str(thing)
    if isinstance(thing, sp.Expr):
        return _formula_contents(thing)
    if isinstance(thing, Mapping):
        return {str(key): contents(value) for key, value in thing.items()}
    if hasattr(thing, "rvs"):
        return _law_contents(thing)
    if callable(thing):  # A lambdified formula.
        values = map(thing, (1.125, 2.5))
        return [f"{x:.10e}" if isinstance(x, float) else contents(x) for x in values]
    if isinstance(thing, list) or type(thing) is tuple:
        return [contents(item) for item in thing]
    names = {*members(type(thing)), *getattr(thing, "__dict__", ())} - _PROSE
    found = {name: getattr(thing, name) for name in sorted(names) if not name.startswith("_")}
    return {
        name: contents(value)
        for name, value in found.items()
        if isinstance(value, sp.Basic) or not callable(value)
    }


def pickled(thing):
    return (cloudpickle if inspect.isfunction(thing) else pickle).dumps(thing, protocol=4)


# Wording may improve, and these are worked out anew when a run is opened.
_PROSE = {"note", "law"}

LAWS = {
    "angle": lambda: laws.angle(),
    "angle-12": lambda: laws.angle(12),
    "ball_volume": lambda: laws.ball_volume(3),
    "cosine": lambda: laws.cosine(),
    "length-1": lambda: laws.length(1),
    "length-2": lambda: laws.length(2),
    "sl_norm": lambda: laws.sl_norm(3, 4),
    "sl_norm-frobenius": lambda: laws.sl_norm(3, "sqrt(10)", "frobenius"),
}
LAWS |= {
    "approximate_length": lambda: laws.approximate_length(12),
    "approximate_length-4": lambda: laws.approximate_length(4),
    **{f"length-{k}-space": lambda k=k: laws.length(k, n=3) for k in (1, 2, 3)},
    **{
        f"cosine-{i}{j}-space": lambda pair=(i, j): laws.cosine(n=3, pair=pair)
        for i, j in [(1, 2), (1, 3), (2, 3)]
    },
    **{f"length-{ring}": lambda ring=ring: laws.length(1, ring=ring) for ring in RINGS},
    "sl_norm-two-sided": lambda: laws.sl_norm(3, 4, "two-sided"),
    "sl_norm-complex": lambda: laws.sl_norm(2, 3, "frobenius", field="complex"),
    "sl_norm-quaternion": lambda: laws.sl_norm(3, 2, field="quaternion"),
}

DRAWS = {
    **{f"rvs-{name}": lambda law=law: law().rvs(4, random_state=1) for name, law in LAWS.items()},
    "values": lambda: sampling.singular_values(3, 4, 3, rng=1),
    "values-one": lambda: sampling.singular_values(2, "3/2", rng=np.random.default_rng(2)),
    "values-edge": lambda: sampling.singular_values(5, 1.01, 2, rng=3, log=True),
    "values-large": lambda: sampling.singular_values(20, 100, 1, rng=4, log=True),
    "values-frobenius": lambda: sampling.singular_values(4, 5, 3, "frobenius", rng=5),
    "values-frobenius-edge": lambda: sampling.singular_values(4, 2.01, 2, "frobenius", rng=5),
    "values-late": lambda: sampling.singular_values(3, 4, 70000, rng=6)[::23000],
    "matrices": lambda: sampling.matrices(3, 4, 2, rng=7),
    "matrices-plane": lambda: sampling.matrices(2, 10, rng=7),
    "matrices-frobenius": lambda: sampling.matrices(4, 3, 1, "frobenius", rng=8),
    "matrices-late": lambda: sampling.matrices(3, 4, 70000, rng=8)[-1],
    "matrices-digits": lambda: np.array(
        sampling.matrices(3, 4, rng=9, digits=30).tolist(), dtype=float
    ),
    **{
        f"metropolis-{norm}": lambda norm=norm, start=start: sampling.metropolis(
            3, 4, 200, norm, chains=2, start=start, rng=10, thin=2
        ).samples[:, ::90]
        for norm, start in [
            ("operator", "zeros"),
            ("frobenius", "zeros"),
            ("two-sided", "dirichlet"),
        ]
    },
    **{
        f"lattices-{method}-{n}": lambda n=n, method=method: lattices.sample(
            n, 2, method=method, rng=n
        )[-1, :4]
        for method, sizes in [("siegel", (2, 3, 4, 6)), ("hecke", (3, 12, 32)), ("ball", (2, 3, 5))]
        for n in sizes
    },
    "lattices-late": lambda: lattices.sample(3, 70000, rng=1)[-1],
    "lattices-radius": lambda: lattices.sample(3, R=10, rng=1),
    "statistics-siegel": lambda: lattices.statistics(3, 300, rng=1),
    "statistics-hecke": lambda: lattices.statistics(10, 20, k=3, rng=2),
    "statistics-ball": lambda: lattices.statistics(2, 300, R=20, rng=3),
}
DRAWS |= {
    f"{name}-{field}-{norm}": lambda draw=draw, norm=norm, field=field: draw(norm, field=field)
    for name, draw in {
        "values": lambda *a, **k: sampling.singular_values(3, 4, 2, *a, rng=1, **k),
        "values-edge": lambda *a, **k: sampling.singular_values(
            4, 1.01 if a == ("operator",) else 2.01, 2, *a, rng=2, log=True, **k
        ),
        "values-late": lambda *a, **k: sampling.singular_values(2, 4, 70000, *a, rng=3, **k)[-1],
        "matrices": lambda *a, **k: sampling.matrices(2, 3, 2, *a, rng=4, **k),
        "metropolis": lambda *a, **k: sampling.metropolis(3, 4, 100, *a, rng=5, **k).samples[:, -1],
    }.items()
    for field in FIELDS
    for norm in ("operator", "frobenius")
}
DRAWS |= {
    f"integer-{norm}-{n}-{radius}": lambda call=(n, radius, 2, norm): counting.sample(*call, rng=6)
    for norm in ("operator", "frobenius", "two-sided", "max")
    for n, radius in [(2, 5), (2, "1e30"), (3, 3), (3, 1000), (4, 100)]
    if n == 2 or norm != "two-sided"
}
DRAWS |= {
    "integer-one": lambda: counting.sample(2, 100, rng=np.random.default_rng(7)),
    "integer-late": lambda: counting.sample(2, 1000, 5000, rng=8)[-1],
    "matrices-complex-digits": lambda: np.array(
        sampling.matrices(2, 4, field="complex", rng=9, digits=30).tolist(), dtype=complex
    ),
    "statistics-space": lambda: lattices.statistics(3, 300, rng=4),
    "statistics-four": lambda: lattices.statistics(4, 100, rng=5),
}


def _raised(function, *arguments):
    try:
        function(*arguments)
    except selbergvol.errors.SelbergvolError as error:
        return error


OBJECTS = {
    **{f"law-{name}": law for name, law in LAWS.items()},
    "frobenius": lambda: exact.sl_integral(3, R, "frobenius"),
    "frobenius-derivative": lambda: exact.sl_volume(4, R, "frobenius").diff(R),
    "frobenius-number": lambda: exact.sl_integral(3, 2, "frobenius"),
    "operator": lambda: exact.sl_volume(3, R),
    "gl": lambda: exact.gl_volume(2, R1, R2),
    "meijer_g": lambda: exact.meijer_g(2, R),
    "charpoly": lambda: exact.charpoly(2, R, x),
    "covolume": lambda: exact.covolume(N),
    "length_pdf": lambda: exact.length_pdf(2, 2, s),
    "length_cdf": lambda: exact.length_cdf(2, 1, s),
    "cosine_pdf": lambda: exact.cosine_pdf(s / 4),
    "cosine_cdf": lambda: exact.cosine_cdf(s / 4),
    "digits": lambda: numeric.sl_volume(3, 2, digits=30),
    "chains": lambda: sampling.metropolis(3, 4, 100, chains=2, rng=1),
    "sampling-report": lambda: sampling.check(sampling.singular_values(3, 4, 500, rng=1), 4),
    "reduction": lambda: reduction.minkowski(BASIS),
    "reduction-doubles": lambda: reduction.lll(np.array([BASIS]) / 7),
    "reduction-fractions": lambda: reduction.lagrange_gauss([[Fraction(7, 2), 3], [9, 4]]),
    "reduction-report": lambda: reduction.check(lattices.sample(2, 500, rng=1)),
    "statistics": lambda: lattices.statistics(2, 200, rng=1),
    "statistics-hecke": lambda: lattices.statistics(9, 10, k=1, rng=1),
    "statistics-ball": lambda: lattices.statistics(2, 50, R=20, rng=1),
    "quantity": lambda: lattices.statistics(2, 200, rng=1)["length_1"],
    "comparisons": lambda: lattices.statistics(2, 200, rng=1).comparisons,
    "verdict-proved": lambda: claims.compare(R, R),
    "verdict-confirmed": lambda: claims.compare(sp.atan(R) + sp.atan(1 / R), sp.pi / 2),
    "verdict-refuted": lambda: claims.compare(R**2, R + 1),
    "claim": lambda: claims.verify("2.8")[0],
}
OBJECTS |= {
    "frobenius-complex": lambda: exact.sl_volume(2, R, "frobenius", field="complex").diff(R),
    "frobenius-as-meijer": lambda: exact.sl_integral(3, R, "frobenius").rewrite(sp.meijerg),
    "meijer_g-derivative": lambda: exact.meijer_g(3, R, field="complex").diff(R),
    "symbolic-n": lambda: exact.sl_integral(N, R),
    "symbolic-n-derivative": lambda: exact.sl_volume(N, R, "frobenius", field="H").diff(R),
    "piecewise": lambda: exact.sl_volume(3, R, piecewise=True),
    "function-of-formula": lambda: sp.log(exact.sl_integral(4, R)) / R,
    "formula-with-floats": lambda: 0.1 * exact.sl_integral(4, R),
    "formula-rounded": lambda: exact.sl_volume(4, R).evalf(),
    "float": lambda: exact.sl_integral(6, R).subs(R, 1.1),
    "float-frobenius": lambda: exact.sl_integral(3, R, "frobenius").subs(R, 2.5),
    "residues": lambda: exact.residues(3, R, "frobenius", terms=3),
    "mellin_integrand": lambda: exact.mellin_integrand(N, R, s),
    "selberg": lambda: exact.selberg(N, s, x, 1),
    "covolume-eisenstein": lambda: exact.covolume(3, ring="eisenstein"),
    "covolume-gaussian": lambda: exact.covolume(N, ring="gaussian"),
    "length_cdf-four": lambda: exact.length_cdf(4, 1, s / 2),
    "length_series": lambda: exact.length_series(5, s),
    "digits-complex": lambda: numeric.selberg(2, 1 + 2j, 1, 1, digits=30),
    "digits-array": lambda: numeric.charpoly_zeros(3, 2, digits=25),
    "digits-matrix": lambda: sampling.matrices(2, 4, rng=1, digits=25).tolist(),
    "proved-function": lambda: numeric.lambdify(R, exact.sl_volume(6, R)),
    "proved-function-digits": lambda: numeric.lambdify(
        [R], [exact.sl_integral(3, 2 * R, "frobenius"), exact.meijer_g(2, R), sp.I / R], digits=25
    ),
    **{
        f"lambdified-{module}": lambda module=module: sp.lambdify(
            R, 0.5 * exact.sl_volume(6, R) + exact.sl_integral(3, R, "frobenius"), module
        )
        for module in ("numpy", "math", "mpmath")
    },
    "verdict-domain": lambda: claims.compare(sp.sqrt(x**2) * s, x * s, over={x: (1, 2), s: (0, 3)}),
    "verdict-point": lambda: claims.compare(exact.sl_integral(N, R), R * x),
    "claims": lambda: claims.verify(),
    "sampling-report-complex": lambda: sampling.check(
        sampling.singular_values(2, 4, 500, field="C", rng=1), 4, field="C"
    ),
    "reduction-complex": lambda: reduction.lll(COMPLEX_BASIS, ring="gaussian"),
    "reduction-hkz": lambda: reduction.hkz([[10**30, 1], [3, 10**20]]),
    "summary": lambda: reduction.summarise(BASIS, minima=True),
    "summary-list": lambda: reduction.summarise(np.array(BASIS) / 7, shortest=3),
    "summary-gram": lambda: reduction.summarise([[58, 75], [75, 97]], gram=True),
    "summary-complex": lambda: reduction.summarise(COMPLEX_BASIS, ring="eisenstein"),
    "statistics-space": lambda: lattices.statistics(3, 200, rng=1),
    "error-limit": lambda: _raised(exact.sl_integral, 1000, R),
    "error-integer": lambda: _raised(exact.sl_integral, 2.5, R),
    "error-quantity": lambda: _raised(lattices.statistics(2, 10, rng=1).__getitem__, "width"),
}

FORMULAS = {
    "selberg": [(3, 1, 2, sp.S.Half), (2, s, x, 1), (N, s, x, R)],
    "selberg_laguerre": [(2, s, 1), (N, s, x)],
    "selberg_fixed_trace": [(2, s, 1), (N, s, x)],
    "orthogonal_volume": [(3,), (N,)],
    "covolume": [(4,), (N,)],
    "sl_integral": [
        *[(n, R) for n in (1, 2, 3, 4)],
        *[(n, R, "frobenius") for n in (2, 3)],
        *[(n, R, "two-sided") for n in (2, 3)],
        *[(3, radius) for radius in (2, "sqrt(2)", "1/2", 2 * x)],
        (3, 2, "frobenius"),
    ],
    "sl_volume": [(2, R), (3, R), (3, 2), (4, R, "frobenius")],
    "gl_integral": [(2, R1, R2), (3, 2, 3)],
    "gl_volume": [(2, R1, R2)],
    "leading_constant": [(4,), (N,), (3, "frobenius"), (3, "two-sided")],
    "counting_constant": [(3,), (N,), (N, "frobenius")],
    "gl_leading_constant": [(3,), (N,)],
    "expansion": [(4, R), (3, R, "frobenius")],
    "mellin_integrand": [(3, R, s), (3, R, s, "frobenius"), (N, R, s)],
    "residues": [(3, R)],
    "meijer_g": [(3, R), (3, R, "frobenius")],
    "charpoly": [(2, R, x), (2, 2, x)],
    "length_pdf": [(2, 1, s), (2, 2, s), (2, 1, "1/2")],
    "length_cdf": [(2, 1, s), (2, 2, s)],
    "cosine_pdf": [(s,), ("1/4",)],
    "cosine_cdf": [(s,)],
    "fundamental_volume": [()],
}
FORMULAS |= {"length_series": [(4, s), (7, s, 1)]}


def printed(name):
    formulas = {str(arguments): getattr(exact, name)(*arguments) for arguments in FORMULAS[name]}
    return {key: [str(formula), sp.latex(formula)] for key, formula in formulas.items()}


_SAMPLE = "sample 3 -R 4 --size 3 --seed 1 --no-check"
#: The command that writes each file, with -o.
SAVED = {
    **{f"sample.{suffix}": _SAMPLE for suffix in ("npy", "npz", "csv", "json")},
    "values.csv": f"{_SAMPLE} --singular-values --norm frobenius",
    "logarithms.json": f"{_SAMPLE} --singular-values --log",
    "digits.json": f"{_SAMPLE} --digits 20",
    "metropolis.npz": f"{_SAMPLE} --method metropolis --norm two-sided",
    "run.json": "lattices 2 --size 100 --seed 1",
    "run.npz": "lattices 3 --size 100 --seed 2 --method hecke -k 2",
}
SAVED |= {
    **{
        f"{field}.{suffix}": f"sample 2 -R 4 --size 2 --seed 1 --no-check --field {field}"
        for field in FIELDS
        for suffix in ("npy", "npz", "csv", "json")
    },
    **{
        f"integer.{suffix}": f"sample 2 -R {radius} --size 3 --seed 1 --integer --norm max"
        for suffix, radius in [("npy", 50), ("npz", 50), ("csv", "1e30"), ("json", "1e30")]
    },
}
#: The options of `reduce`, and its input.
REDUCED = {
    "reduced.json": ("--minima", BASIS),
    "reduced-lll.json": ("-m lll --exact", [[3.5, 3], [9, 4.25]]),
    "reduced-batch.json": ("", [[[3.5, 3.0], [9.0, 4.25]], [[1.5, 0.25], [7.0, 2.0]]]),
    "reduced-gram.json": ("--gram", [[58, 75], [75, 97]]),
    "shortest.json": ("-k 3", BASIS),
}
REDUCED |= {
    "reduced-hkz.json": ("-m hkz", BASIS),
    "reduced-generators.json": ("--generators", [*BASIS, [2, 1, 1]]),
    "reduced-complex.json": ("--ring gaussian", [["7+2i", "3"], ["9", "4-i"]]),
}


def save(name, folder):
    """Write one of the files of SAVED or REDUCED, and return its path."""
    path = Path(folder) / name
    if name in SAVED:
        command([*SAVED[name].split(), "-o", str(path)])
    else:
        options, basis = REDUCED[name]
        path.write_text(json.dumps(basis))
        path.write_text(command(["reduce", str(path), "--json", *options.split()]))
    return path


def opened(path):
    """Return the contents of a saved file, by the package's reader and by a user's own."""
    if path.stem == "run":
        return contents(lattices.load(path))
    found = {}
    if path.suffix == ".json":
        found = json.loads(path.read_text())
    elif path.suffix == ".npz":
        with np.load(path) as archive:
            found = {key: archive[key] for key in archive}
    elif path.suffix == ".csv":
        rows = [row for row in path.read_text().splitlines() if re.match(r"-?\d", row)]
        found = {"rows": np.loadtxt(rows, complex if "j" in rows[0] else float, delimiter=",")}
    found.pop("version", None)
    if path.stem not in ("values", "logarithms", "shortest", "quaternion"):
        found["read_basis"] = public("formats.read_basis")(path, gram="gram" in path.stem)
    return contents(found)


class Interrupted(Executor):
    """Runs each task at once, but the second is interrupted, which leaves a gap."""

    submitted = 0

    def submit(self, function, *arguments):
        future, self.submitted = Future(), self.submitted + 1
        if self.submitted == 2:
            future.set_exception(KeyboardInterrupt())
        else:
            future.set_result(function(*arguments))
        return future
