"""The six laws for N = 3, against closed forms and the two routes of space_routes.py."""

import math
import pickle

import numpy as np
import pytest
from laws import space_routes
from laws.space_routes import KINKS, PLANES, ZETA, gram_moment

from selbergvol import laws, numeric
from selbergvol.errors import AccuracyError, InputError, InputTypeError, LimitError, RangeWarning
from selbergvol.numeric import _space_cosines, _space_lengths
from selbergvol.numeric._law_table import End, LawTable
from selbergvol.numeric._space_laws import space_cosine, space_length

PAIRS = (1, 2), (1, 3), (2, 3)
#: P(lambda_k > s), on each side of each kink and away from them, from `space_routes.survival`.
SURVIVALS = {
    1: {
        1.02: 0.0096834633957, 1.08: 0.0001309574141, 1.0003: 0.0200441295001,
        1.0488: 0.0021545539009, 1.0494: 0.0020725839553, 1.0908: 0.0000248436513,
        1.0914: 0.0000222698832, 1.1003: 0.0000034232542, 1.1009: 0.0000029548956,
        1.1222: 0.0000000000000,
    },
    2: {
        1.0003: 0.5832970354108, 1.0488: 0.4518303646412, 1.0494: 0.4501653835975,
        1.0908: 0.3448647186013, 1.0914: 0.3435293617981, 1.1003: 0.3244622632040,
        1.1009: 0.3232265140124, 1.1222: 0.2831260765843, 1.1228: 0.2820946617003,
    },
    3: {
        1.0003: 0.9999999999507, 1.0488: 0.9972816511990, 1.0494: 0.9971626565247,
        1.0908: 0.9776489104812, 1.0914: 0.9771828742024, 1.1003: 0.9696573245508,
        1.1009: 0.9691099895681, 1.1222: 0.9469210972060, 1.1228: 0.9462299749795,
    },
}  # fmt: skip
#: The same on the way out to where the leading power takes over.
FAR_SURVIVALS = {
    2: {1.5: 4.515395297652e-02, 3: 6.939882467274e-04, 10: 5.057884671885e-07},
    3: {1.5: 0.4883976956408, 3: 0.06469466268527, 10: 1.743212131985e-03, 40: 2.722452852578e-05},
}  # fmt: skip


def test_each_mass_is_one_without_being_made_so():
    for law in *map(space_length, (1, 2, 3)), *map(space_cosine, PAIRS):
        assert law.table.mass == pytest.approx(1, abs=1e-11)
    with pytest.raises(AccuracyError, match="mass"):
        LawTable(lambda v: np.exp(-abs(v)) * 0.50000001, (-1, 0, 1), (), (End(1), End(1)))
    with pytest.raises(AccuracyError, match="interpolated"):
        LawTable(lambda v: np.exp(-abs(v)) / 2, (-1, 2), (), (End(1), End(1)))


def test_the_closed_forms_come_out_of_the_quadrature():
    s = np.concatenate([np.geomspace(1e-40, 0.1, 200), np.linspace(0.1, 1, 200)])
    first, second = laws.length(1, n=3), laws.length(2, n=3)
    found = first.cdf(s), first.pdf(s), second.cdf(s), second.pdf(s)
    stated = (
        2 * np.pi * s**3 / 3 - 11 * s**6 / 12,
        2 * np.pi * s**2 - 5.5 * s**5,
        s**6 / 2,
        3 * s**5,
    )
    np.testing.assert_allclose(found, np.array(stated) / ZETA, rtol=1e-10)
    v = np.array([-5, -1, -0.2, -1e-3])  # The table of the second has no node below -1.
    direct = _space_lengths.log_length_density(2, v)
    np.testing.assert_allclose(direct, 3 * np.exp(6 * v) / ZETA, rtol=1e-12)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_tails_past_one_agree_with_the_triple_integral(k):
    s, expected = np.array([*SURVIVALS[k].items()]).T
    np.testing.assert_allclose(laws.length(k, n=3).sf(s), expected, rtol=0, atol=1e-11)
    np.testing.assert_allclose(1 - numeric.length_cdf(3, k, s), expected, rtol=0, atol=1e-11)
    assert space_routes.survival(k, s[1], 1e-6) == pytest.approx(expected[1], abs=1e-7)


@pytest.mark.parametrize(
    ("k", "orders"), [(1, (3, 6, 12)), (2, (3,)), (3, (-3, -6, -12))], ids=["1", "2", "3"]
)
def test_moments_of_the_minima_agree_with_minkowskis_cone(k, orders):
    law, (s, weights) = laws.length(k, n=3), space_length(k).rule(0)
    for order in orders:
        found = law.moment(order) if order > 0 else weights @ s**order
        assert found == pytest.approx(gram_moment(k - 1, order), rel=1e-10)


@pytest.mark.parametrize(("place", "pair"), list(enumerate(PAIRS, 3)))
def test_moments_of_the_cosines_agree_with_minkowskis_cone(place, pair):
    law, (c, weights) = laws.cosine(n=3, pair=pair), space_cosine(pair).rule(0)
    for order in range(9):
        assert weights @ c**order == pytest.approx(gram_moment(place, order), rel=1e-10)
    assert law.var() == pytest.approx(gram_moment(place, 2), rel=1e-10)
    assert (law.mean(), law.stats("s"), law.moment(7), law.cdf(0), law.median()) == (
        0,
        0,
        0,
        0.5,
        0,
    )


@pytest.mark.parametrize("k", [1, 2, 3])
def test_densities_agree_with_a_finer_rule_beside_the_kinks_and_far_out(k, monkeypatch):
    law = laws.length(k, n=3)
    s = np.append(np.outer(KINKS, [1 - 1e-3, 1 - 1e-6, 1 + 1e-6, 1 + 1e-3]), [2.2, 7, 23, 900, 1e6])
    s = s[(s > law.support()[0]) & (s < law.support()[1])]
    found = law.pdf(s)
    monkeypatch.setattr(_space_lengths, "_NODES", 27)
    monkeypatch.setattr(_space_lengths, "_NODES_ALONG_A_SIDE", 10)
    np.testing.assert_allclose(
        found, _space_lengths.log_length_density(k, np.log(s)) / s, rtol=1e-9
    )


@pytest.mark.parametrize("pair", PAIRS)
def test_densities_of_the_cosines_agree_with_a_finer_rule(pair, monkeypatch):
    c = np.array([1e-18, 1e-9, 1e-6, 1e-3, 0.17, 0.499, 0.5 - 1e-7, 0.5 - 1e-15])
    found = laws.cosine(n=3, pair=pair).pdf(-c)
    monkeypatch.setattr(_space_cosines, "_NODES", 12)
    monkeypatch.setattr(_space_cosines, "_GRADED_NODES", 50)
    direct = _space_cosines.doubled_cosine_density(pair, np.log(2 * c))
    np.testing.assert_allclose(found, direct, rtol=1e-9)


@pytest.mark.parametrize("k", [2, 3])
def test_far_tails_agree_with_the_triple_integral(k):
    s, expected = np.array([*FAR_SURVIVALS[k].items()]).T
    np.testing.assert_allclose(laws.length(k, n=3).sf(s), expected, rtol=1e-10)


def test_far_tails_follow_their_powers():
    # The mean of a^3 over the shapes, with a = 1/y, by integrating over y and then x.
    cube = 3 / (2 * math.pi) * (1 / 3 + math.log(3) / 4)
    for k, power, constant in (2, 6, PLANES * cube), (3, 3, PLANES):
        law, s = laws.length(k, n=3), np.array([1e4, 5e4, 1e9, 1e40])
        np.testing.assert_allclose(law.sf(s), constant / s**power, rtol=1e-10)
        np.testing.assert_allclose(law.pdf(s), power * constant / s ** (power + 1), rtol=1e-10)
        np.testing.assert_allclose(law.isf(constant / s**power), s, rtol=1e-10)
        np.testing.assert_allclose(numeric.length_cdf(3, k, s, log=True), -law.sf(s), rtol=1e-10)
        assert law.logsf(1e300) == pytest.approx(math.log(constant) - power * math.log(1e300))
        log_density = math.log(power * constant) - (power + 1) * 400 * math.log(10)
        assert numeric.length_pdf(3, k, "1e400", log=True) == pytest.approx(log_density, abs=1e-9)


def test_moments_that_do_not_exist_are_infinite():
    second, third = laws.length(2, n=3), laws.length(3, n=3)
    assert np.isfinite([*second.stats("mvsk"), second.moment(5), *third.stats("mv")]).all()
    assert {second.moment(6), *third.stats("sk"), *map(third.moment, (3, 4, 5))} == {math.inf}
    assert laws.length(1, n=3).mean() == pytest.approx(0.6738241834, abs=1e-9)
    assert second.mean() == pytest.approx(1.0519980248, abs=1e-9)
    assert second.var() == pytest.approx(second.expect(np.square) - second.mean() ** 2, rel=1e-6)
    assert third.var() == pytest.approx(third.expect(np.square) - third.mean() ** 2, rel=1e-6)


def test_numeric_keeps_its_accuracy_next_to_an_end_that_no_double_reaches():
    near, nearer = (numeric.length_cdf(3, 3, f"1+1e-{e}", log=True) for e in (12, 112))
    assert near - nearer == pytest.approx(3.5 * 100 * math.log(10), abs=1e-9)
    near, nearer = (numeric.length_pdf(3, 1, f"2**(1/6)-1e-{e}") for e in (12, 32))
    assert near / nearer == pytest.approx(1e80, rel=1e-9)
    s = KINKS[-1] - 1e-14
    assert numeric.length_pdf(3, 1, [s])[0] == pytest.approx(
        numeric.length_pdf(3, 1, s), rel=1e-12, abs=0
    )
    assert numeric.length_cdf(3, 2, "1+1e-400") == pytest.approx(0.5 / ZETA, abs=1e-11)
    with pytest.raises(LimitError, match="too near"):
        numeric.length_cdf(3, 3, "1+1e-400", log=True)


def test_numeric_gives_digits_only_where_they_are_proved():
    assert numeric.length_cdf(3, 3, [-1, 1], digits=30).tolist() == [0, 0]
    assert numeric.length_cdf(3, 1, "2**(1/6)", digits=30) == 1
    assert numeric.length_pdf(3, 1, 2, digits=30) == 0
    for k in 1, 2, 3:
        with pytest.raises(LimitError, match="digits"):
            numeric.length_pdf(3, k, 1.01, digits=5)
        s = np.array([[-1, 0, 1e-9, 0.5], [1, 1.1, 2, 1e9]])
        for log in False, True:
            singly = [numeric.length_pdf(3, k, x, log=log) for x in s.flat]
            np.testing.assert_allclose(numeric.length_pdf(3, k, s, log=log).ravel(), singly, 1e-12)
    for s in 1e200, [1e200]:
        with pytest.warns(RangeWarning):
            assert numeric.length_pdf(3, 3, s) == 0


def test_a_pickle_holds_no_table():
    law = laws.cosine(n=3, pair=[3, 1])
    assert pickle.loads(pickle.dumps(law)).cdf(0.1) == laws.cosine(n=3, pair=(1, 3)).cdf(0.1)
    assert b"LawTable" not in pickle.dumps(law)


@pytest.mark.parametrize(
    ("function", "options", "error"),
    [
        (laws.length, {"k": 4, "n": 3}, InputError),
        (laws.length, {"k": 1, "n": 4}, LimitError),
        (laws.cosine, {"n": 1}, InputError),
        (laws.cosine, {"pair": (1, 3)}, InputError),
        (laws.cosine, {"n": 3, "pair": (2, 2)}, InputError),
        (laws.cosine, {"n": 3, "pair": (0, 1)}, InputError),
        (laws.cosine, {"n": 3, "pair": 12}, InputTypeError),
        (laws.cosine, {"n": 3, "pair": "12"}, InputTypeError),
    ],
)
def test_refusals(function, options, error):
    with pytest.raises(error):
        function(**options)
