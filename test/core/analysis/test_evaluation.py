import numpy as np
import pytest
from scipy import stats

from fluxscape.core.analysis.evaluation import evaluate
from fluxscape.core.errors import InputError


def of(observed, simulated):
    return evaluate(np.array(observed, float), np.array(simulated, float))


def test_statistics_worked_out_on_paper():
    result = of([1, 2, 3, 6], [2, 2, 4, 4])
    assert (result.nse, result.bias, result.rmspe_n) == pytest.approx((1 - 6 / 14, 0, np.sqrt(1.5 / (14 / 3))))
    assert result.r2 == pytest.approx(stats.pearsonr([1, 2, 3, 6], [2, 2, 4, 4])[0] ** 2)
    errors, departures = np.log([2, 1, 4 / 3, 2 / 3]), np.log([1 / 3, 2 / 3, 1, 2])
    assert result.log_nse == pytest.approx(1 - (errors @ errors) / (departures @ departures))


def test_zero_negative_and_missing_values_are_counted():
    result = of([1, 2, 3, 6, 0, -1, np.nan, 4], [2, 2, 4, 4, 1, 1, 1, np.nan])
    assert (len(result.observed), result.missing, result.zeros, result.negatives) == (6, 2, 1, 1)
    assert result.log_nse == of([1, 2, 3, 6], [2, 2, 4, 4]).log_nse
    assert result.bias == pytest.approx(0.5)


def test_constant_observations_give_a_reason():
    result = of([2, 2, 2], [1, 2, 6])
    assert np.isnan([result.r2, result.nse, result.log_nse, result.rmspe_n]).all()
    assert "do not vary" in result.notes[0]


def test_one_pair_is_too_few():
    with pytest.raises(InputError, match="there are 1"):
        of([1, np.nan], [1, 2])
