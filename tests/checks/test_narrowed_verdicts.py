"""What a verdict says when a claim holds only on some samples, or in one gauge."""

from fractions import Fraction

from derivations.notation import E, chain, epsilon, equation, n_ens, p, v_ext, v_H, v_xc, xi
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.records import Totals, record
from paper_checks.campaign.verdicts import Evidence, conclude


def test_a_root_that_is_real_only_on_special_samples_does_not_pass():
    """The root is real only if ξ_1 = 0. There the sides are equal."""
    claim = equation("1", "", chain(E(xi) + (-xi[1]) ** Fraction(1, 2), E(xi)))
    options, totals = RunOptions(seed=0, samples=5, digits=20), Totals()
    for slot in (0, 4):  # a generic sample, and one without weights
        totals.add(record({"1": claim}, options, slot))
    result = conclude(claim, totals.equations["1"], Evidence(), totals, options)
    assert (result.verdict, result.samples) == ("inconclusive", 1)
    assert "a root is not real, except on samples with a symmetry" in result.reason


def test_outside_the_paper_the_gauge_is_stated_in_plain_words():
    claim = equation("1", "", chain(epsilon(xi, p), epsilon(p)[v_ext + v_H[n_ens(xi)] + v_xc(xi)]))
    options, totals = RunOptions(seed=0, samples=1, digits=20), Totals()
    totals.add(record({"1": claim}, options, 0))
    result = conclude(claim, totals.equations["1"], Evidence(), totals, options)
    assert result.conditions == (
        "with the potentials' constants fixed by v[n] = -δF/δn and v[n^ξ] = v_ext",
    )
