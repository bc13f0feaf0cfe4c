"""What a statistical check of a sample returns."""

from __future__ import annotations

from dataclasses import dataclass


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

    def __str__(self) -> str:
        figures = "" if self.statistic is None else f" {self.statistic:.3g}"
        figures += "" if self.pvalue is None else f", p = {self.pvalue:.2g}"
        return f"{self.name:<13}{self.status:<9}{self.detail}{figures}"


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

    def __str__(self) -> str:
        verdict = "passed" if self.passed else "FAILED"
        worth = "" if self.ess == self.size else f", worth {self.ess:.0f} independent ones"
        head = f"check {verdict}: {self.size} draws{worth}"
        return "\n".join([head, *(f"  {finding}" for finding in self.findings)])
