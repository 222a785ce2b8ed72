import numpy as np
import pytest
from scipy import stats

from celltrack_aoup.core.significance import Mean, fisher_combination, hotelling_p


def test_hotellings_test_of_one_number_is_students_and_of_a_vector_keeps_its_level():
    rng = np.random.default_rng(0)
    values = rng.normal(0.5, 1, (8, 1))
    assert hotelling_p(Mean.of(values)) == pytest.approx(stats.ttest_1samp(values[:, 0], 0).pvalue)
    p_values = [hotelling_p(Mean.of(rng.normal(size=(6, 2)) @ [[1, 2], [0, 1]])) for _ in range(1000)]
    assert stats.kstest(p_values, "uniform").pvalue > 0.001


def test_fishers_combination_of_two_tests_has_its_closed_form():
    product = 0.04 * 0.2
    assert fisher_combination([0.04, 0.2]) == pytest.approx(product * (1 - np.log(product)))
    assert fisher_combination([]) == 1
