"""What a notebook shows of a result, read back by an HTML parser."""

import dataclasses
import pickle
import re
from xml.etree import ElementTree

import pytest
import sympy as sp
from IPython.core.formatters import DisplayFormatter

from selbergvol import claims, lattices, sampling

HOSTILE = r"<b>bold</b> & $x$ \(y\) \begin{matrix}"


def shown(result):
    data, _ = DisplayFormatter().format(result)
    return ElementTree.fromstring(f"<div>{data['text/html']}</div>")


def rows(page):
    return [["".join(cell.itertext()) for cell in row] for row in page.iter("tr")]


def formulas(page):
    return [span.text for span in page.iterfind(".//span[@class='math']")]


def test_a_report_has_a_row_for_each_finding():
    report = sampling.check(sampling.singular_values(2, 3, 200, rng=0), 3)
    page = shown(report)
    assert [row[:2] for row in rows(page)[1:]] == [[f.name, f.status] for f in report.findings]
    assert str(report).splitlines()[0] in page.itertext()


def test_statistics_show_every_word_that_they_print():
    run = lattices.statistics(2, 1000, rng=0)
    page = shown(run)
    assert len(page.findall("table")) == 2
    assert " ".join(page.itertext()).split() == str(run).split()


def test_claims_show_as_a_list_and_each_with_its_formulas():
    results = claims.verify(["2.21", "prop-4.2-top"])
    assert [row[:2] for row in rows(shown(results))[1:]] == [
        ["2.21", "proved"],
        ["prop-4.2-top", "erratum"],
    ]
    assert results == list(results) == pickle.loads(pickle.dumps(results))
    assert formulas(shown(results[1])) == [
        r"\(\displaystyle = \frac{3}{4}\)",
        r"\(\displaystyle = \frac{4}{3}\)",
    ]


def test_a_verdict_shows_its_domain_and_its_point():
    R = sp.Symbol("R")
    assert rows(shown(claims.compare(2 * R, R + R))) == [["domain", "R > 1"]]
    table = dict(rows(shown(claims.compare(R**2, R + 1))))
    assert table["at"] == r"R = \(\displaystyle 2\)"
    assert [float(table[key]) for key in ("left", "right", "left − right")] == [4, 3, 1]


def with_hostile_text():
    symbol = sp.Symbol(HOSTILE)
    yield claims.compare(symbol**2, symbol + 1)
    finding = sampling.Finding(HOSTILE, False, None, None, HOSTILE)
    yield sampling.Report(1, 1, (finding,))
    [result] = claims.verify("2.21")
    statement = sp.Eq(symbol, 1, evaluate=False)
    yield dataclasses.replace(result, summary=HOSTILE, method=HOSTILE, statement=statement)


@pytest.mark.parametrize("index", range(3))
def test_text_stays_text(index):
    page = shown(list(with_hostile_text())[index])
    assert HOSTILE in "".join(page.itertext())
    assert not page.findall(".//b")
    typeset = [piece for piece in page.itertext() if re.search(r"\$.*\$|\\\(|\\begin", piece)]
    assert typeset == formulas(page)
