"""What a statistical check of a sample returns."""

from __future__ import annotations

from dataclasses import dataclass

from selbergvol._base.html_tables import table_html


@dataclass(frozen=True)
class Finding:
    """One test of a sample.

    Attributes
    ----------
    name : str
    passed : bool or None
        None if the test could not be made; `detail` then says why.
    statistic, pvalue : float or None
    detail : str
        What the statistic is.
    """

    name: str
    passed: bool | None
    statistic: float | None
    pvalue: float | None
    detail: str

    @property
    def status(self) -> str:
        """One of "passed", "failed" and "skipped"."""
        return "skipped" if self.passed is None else "passed" if self.passed else "failed"

    def _cells(self) -> tuple[str, str, str]:
        figures = "" if self.statistic is None else f" {self.statistic:.3g}"
        figures += "" if self.pvalue is None else f", p = {self.pvalue:.2g}"
        return self.name, self.status, self.detail + figures

    def __str__(self) -> str:
        return "{:<13}{:<9}{}".format(*self._cells())


@dataclass(frozen=True)
class Report:
    """The result of a check; it is true if the sample passed, and prints as a table.

    Attributes
    ----------
    size : int
        The number of draws.
    ess : float
        How many independent draws they are taken to be worth.
    findings : tuple of Finding
    """

    size: int
    ess: float
    findings: tuple[Finding, ...]

    @property
    def passed(self) -> bool:
        """Whether no test failed."""
        return all(finding.passed is not False for finding in self.findings)

    def __bool__(self) -> bool:
        return self.passed

    def _title(self) -> str:
        verdict = "passed" if self.passed else "FAILED"
        worth = "" if self.ess == self.size else f", worth {self.ess:.0f} independent ones"
        return f"check {verdict}: {self.size} draws{worth}"

    def __str__(self) -> str:
        return "\n".join([self._title(), *(f"  {finding}" for finding in self.findings)])

    def _repr_html_(self) -> str:
        rows = [("test", "status", "finding"), *(each._cells() for each in self.findings)]
        return table_html(rows, title=self._title())
