"""Programs written against release 0.1.0, with its public names alone.

`record.py` runs them on that release, and `test_released.py` on the package as it is now.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import sys
from collections.abc import Mapping
from concurrent.futures import Executor, Future
from fractions import Fraction
from pathlib import Path
from unittest import mock

import mpmath
import numpy as np
import sympy as sp

import selbergvol
from selbergvol import claims, cli, exact, lattices, laws, numeric, reduction, sampling

R, s, x, N, R1, R2 = sp.symbols("R s x N R1 R2")
COMMANDS = ("volume", "charpoly", "count", "sample", "reduce", "lattices", "verify", "figures")
LONG_RUN = {"n": 5, "size": 3 * 8192 + 77, "k": 2, "rng": 11}
BASIS = [[7, 3, 1], [9, 4, 2], [1, 8, 5]]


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
    return {"text": str(formula), "value": float(there.doit().evalf(20))}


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
    if isinstance(thing, mpmath.mpf):
        return mpmath.nstr(thing, 20)
    if isinstance(thing, Fraction | range | sp.Rel):
        return str(thing)
    if isinstance(thing, sp.Expr):
        return _formula_contents(thing)
    if isinstance(thing, Mapping):
        return {str(key): contents(value) for key, value in thing.items()}
    if hasattr(thing, "rvs"):
        return _law_contents(thing)
    if type(thing) in (list, tuple):
        return [contents(item) for item in thing]
    names = {*members(type(thing)), *getattr(thing, "__dict__", ())} - _PROSE
    found = {name: getattr(thing, name) for name in sorted(names) if not name.startswith("_")}
    return {
        name: contents(value)
        for name, value in found.items()
        if isinstance(value, sp.Basic) or not callable(value)
    }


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
#: The options of `reduce`, and its input.
REDUCED = {
    "reduced.json": ("--minima", BASIS),
    "reduced-lll.json": ("-m lll --exact", [[3.5, 3], [9, 4.25]]),
    "reduced-batch.json": ("", [[[3.5, 3.0], [9.0, 4.25]], [[1.5, 0.25], [7.0, 2.0]]]),
    "reduced-gram.json": ("--gram", [[58, 75], [75, 97]]),
    "shortest.json": ("-k 3", BASIS),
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
        found = {"rows": np.loadtxt(rows, delimiter=",")}
    found.pop("version", None)
    if path.stem not in ("values", "logarithms", "shortest"):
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
