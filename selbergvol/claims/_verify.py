"""Run the checks of claims, and report the status of each."""

from __future__ import annotations

import inspect
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from typing import Any

import sympy as sp

from selbergvol._base.arguments import check_digits, check_integer, check_workers
from selbergvol._base.html_tables import formula, joined, table_html
from selbergvol._base.progress import progress_bar
from selbergvol._base.threads import core_count
from selbergvol._engine.numbers.balls import mpmath_digits
from selbergvol.claims._ledger import chosen, ledger
from selbergvol.claims._model import BEYOND, Claim, Scope, says
from selbergvol.claims._outcomes import Outcome
from selbergvol.claims._samples import forget
from selbergvol.errors import MissingExtraError

STATUSES = ("proved", "confirmed", "erratum", "evidence", "failed", "skipped")
DEFAULT_DIGITS = 25
_MAX_DIGITS = 200
_MAX_N = 60
_GUARD_DIGITS = 15
_RELATIONS = "statement", "corrected"
_CLAIMS_FOR_A_WORKER = 25  # Fewer do not repay the start of a process.

#: Of the printed form, and of the corrected one.
_Outcomes = tuple[Outcome, Outcome | None]


@dataclass(frozen=True)
class Result:
    """What became of one claim. It prints as a full explanation.

    Attributes
    ----------
    id : str
        It never changes.
    status : str
        "proved", "confirmed", "erratum", "evidence", "failed" or "skipped".
    section, place, summary : str
        The section of the paper, or "beyond"; the equation or remark; what is claimed.
    statement : sympy.Rel
        As printed. Its left side names a quantity or is its integral; its right is the formula.
    corrected : sympy.Rel or None
        For an erratum, the form that holds.
    sizes : range
        The values of N checked. It is empty where the claim has no N or the method names them.
    method : str
        The other route to the left side.
    discrepancy : str
        What was measured between the two sides of `statement`.
    corrected_discrepancy : str or None
        The same for `corrected`.

    Examples
    --------
    >>> [result] = verify("2.21")
    >>> result.status, result.statement.rhs
    ('proved', (R - 1/R)**2/2)
    """

    id: str
    status: str
    section: str
    place: str
    summary: str
    statement: sp.Rel
    corrected: sp.Rel | None
    sizes: range
    method: str
    discrepancy: str
    corrected_discrepancy: str | None

    @property
    def beyond_paper(self) -> bool:
        """Whether the claim is the package's own, and not the paper's."""
        return self.section == BEYOND

    def as_dict(self) -> dict[str, Any]:
        """Return the attributes as plain text and numbers, as ``selbergvol verify --json`` does."""
        return vars(self) | {
            "statement": statement_text(self.statement),
            "corrected": None if self.corrected is None else statement_text(self.corrected),
            "sizes": list(self.sizes),
            "beyond_paper": self.beyond_paper,
        }

    def __getstate__(self) -> dict[str, Any]:
        # SymPy tries to decide a relation as it loads it, and would run its integrals to do so.
        return vars(self) | {
            key: (*relation.args, relation.func)
            for key in _RELATIONS
            if (relation := getattr(self, key)) is not None
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for key in _RELATIONS:
            if isinstance(state[key], tuple):
                vars(self)[key] = says(*state[key])
            elif state[key] is sp.false:  # An older pickle, in which a name met a matrix.
                vars(self)[key] = getattr(ledger()[self.id], key)

    def __repr__(self) -> str:
        return f"<Result {self.id}: {self.status}>"

    def _title(self) -> str:
        return f"{self.id}, {self.summary}: {self.status}"

    def _rows(self, shown: Callable[[sp.Rel], str]) -> list[tuple[str, str]]:
        rows = [("place", self.place), ("N", size_text(self.sizes)), ("method", self.method)]
        rows += [("statement" if self.beyond_paper else "printed", shown(self.statement))]
        rows += [("  discrepancy", self.discrepancy)]
        if self.corrected is not None:
            rows += [("corrected", shown(self.corrected))]
            rows += [("  discrepancy", str(self.corrected_discrepancy))]
        return rows

    def __str__(self) -> str:
        lines = (f"  {label:<15}{text}" for label, text in self._rows(statement_text))
        return "\n".join([self._title(), *lines])

    def _repr_html_(self) -> str:
        return table_html(self._rows(_typeset), title=self._title(), head=False)


class _Results(list[Result]):
    """A list that a notebook shows as one table."""

    def _repr_html_(self) -> str:
        rows = [(r.id, r.status, size_text(r.sizes), r.place, r.summary) for r in self]
        return table_html([("id", "status", "N", "place", "claim"), *rows])


def _typeset(statement: sp.Rel) -> str:
    """Return a statement as a formula, but for a left side that is a name in words."""
    if not statement.lhs.is_Symbol:
        return formula(sp.latex(statement))
    sign = {"==": "=", "<=": r"\le", ">=": r"\ge"}.get(statement.rel_op, statement.rel_op)
    return joined(statement.lhs, " ", formula(f"{sign} {sp.latex(statement.rhs)}"))


def size_text(sizes: range) -> str:
    """Return a range of N as ``2-5``, ``3`` or ``-``."""
    return "-".join(map(str, sorted({*sizes[:1], *sizes[-1:]}))) or "-"


def statement_text(statement: sp.Rel) -> str:
    """Return a statement as one line."""
    right = list(statement.rhs) if statement.rhs.is_Matrix else statement.rhs
    return f"{statement.lhs} {statement.rel_op.replace('==', '=')} {right}"


def _outcome(claim: Claim, statement: sp.Rel, sizes: range, digits: int) -> Outcome:
    scope = Scope(sizes, digits, statement is not claim.statement, statement.lhs)
    try:
        with mpmath_digits(scope.digits + _GUARD_DIGITS):
            return claim.check(statement.rhs, scope)
    except MissingExtraError as error:
        return Outcome(False, "skipped", str(error))
    except Exception as error:  # A check that breaks must not hide the others, or pass.
        return Outcome(False, "failed", f"the check raised {type(error).__name__}: {error}")


def _outcomes(claim: Claim, max_n: int | None, digits: int) -> _Outcomes:
    sizes = claim.size_range(max_n)
    printed = _outcome(claim, claim.statement, sizes, digits)
    if claim.corrected is None:
        return printed, None
    return printed, _outcome(claim, claim.corrected, sizes, digits)


def _outcomes_by_id(name: str, max_n: int | None, digits: int) -> _Outcomes:
    return _outcomes(ledger()[name], max_n, digits)


def run_claim(claim: Claim, max_n: int | None = None, digits: int = DEFAULT_DIGITS) -> Result:
    """Check the printed form of a claim, and its corrected form if it has one."""
    return _result(claim, max_n, *_outcomes(claim, max_n, digits))


def _result(claim: Claim, max_n: int | None, printed: Outcome, mended: Outcome | None) -> Result:
    if printed.status in ("skipped", "failed"):
        status = printed.status
    elif mended is None:
        status = printed.status if printed.passed else "failed"
    else:
        status = "erratum" if mended.passed and not printed.passed else "failed"
    return Result(
        claim.id,
        status,
        claim.section,
        claim.place,
        claim.summary,
        claim.statement,
        claim.corrected,
        claim.size_range(max_n),
        " ".join((inspect.getdoc(claim.check) or "").split()),
        printed.discrepancy,
        mended.discrepancy if mended else None,
    )


def _shared_out(
    check: Callable[[str], _Outcomes], names: list[str], workers: int
) -> Generator[tuple[str, _Outcomes], None, None]:
    """Check from the end of the list in this process, while new ones work from its start.

    Neighbours share samples, so few are drawn twice.
    """
    # Ctrl-C is for this process, which then ends the workers.
    deaf = signal.SIGINT, signal.SIG_IGN
    pool = ProcessPoolExecutor(workers - 1, get_context("spawn"), signal.signal, deaf)
    try:
        waiting = deque((name, pool.submit(check, name)) for name in names)
        while waiting:
            if not waiting[0][1].done() and waiting[-1][1].cancel():
                name, _ = waiting.pop()
                yield name, check(name)
            else:
                name, future = waiting.popleft()
                yield name, future.result()
    except BaseException:
        for process in list(pool._processes.values()):
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def run_claims(
    claims: list[Claim], max_n: int | None, digits: int, *, progress: bool, workers: int
) -> list[Result]:
    """Check claims of the ledger. Further workers are processes, which import ``__main__``."""
    if max_n is not None:
        max_n = check_integer(max_n, "max_n", minimum=1, maximum=_MAX_N, context="for claims")
    digits = check_integer(check_digits(digits, _MAX_DIGITS, "for claims"), "digits", minimum=10)
    check, names = partial(_outcomes_by_id, max_n=max_n, digits=digits), [c.id for c in claims]
    checked = _shared_out(check, names, workers) if workers > 1 else ((n, check(n)) for n in names)
    outcomes = {}
    forget()
    with closing(checked), progress_bar("verifying", len(claims), progress) as advance:
        for name, outcome in checked:
            outcomes[name] = outcome
            advance(1)
    forget()
    return _Results(_result(claim, max_n, *outcomes[claim.id]) for claim in claims)


def verify(
    ids: str | Iterable[str] | None = None,
    *,
    section: str | Iterable[str] | None = None,
    max_n: int | None = None,
    digits: int = DEFAULT_DIGITS,
    progress: bool = False,
    workers: int | None = 1,
) -> list[Result]:
    """Check statements of the paper against other routes to the same quantity, and the package.

    By default the checks run in this process and call the package as it is now, so a function of
    `exact` or `laws` that has been replaced by a wrong one makes a claim fail.

    Parameters
    ----------
    ids : str or iterable of str, optional
        The claims to check, such as "2.22" or "remark-2.3-unity"; all by default.
    section : str or iterable of str, optional
        Keep only these sections, such as "2", "4.3" or "beyond".
    max_n : int, optional
        Check every N up to this, at most 60, as far as each claim's method can go.
    digits : int
        The agreement that numerical claims must reach, from 10 to 200. Those that rest on doubles
        or on samples have a figure of their own.
    progress : bool
        Show progress on standard error.
    workers : int or None
        The most processes to use; None means one for each core. New ones import the package
        afresh, and ``__main__`` too, so a script needs ``if __name__ == "__main__":``.

    Returns
    -------
    list of Result
        A notebook shows it as a table.

    Examples
    --------
    >>> verify(["2.22", "4.17"])
    [<Result 2.22: proved>, <Result 4.17: erratum>]
    """
    claims = chosen(ids, section)
    workers = min(check_workers(workers) or core_count(), len(claims) // _CLAIMS_FOR_A_WORKER)
    return run_claims(claims, max_n, digits, progress=progress, workers=workers)
