import numpy as np
import pytest

from vsense.signals.periodogram import Periodogram
from vsense.tuning.log_normal import LogNormal
from vsense.tuning.whittle import Likelihood, Sources, most_probable

BANDS, SENSORS, SOURCES, PARAMETERS = 5, 3, 7, 4


def random_problem(seed):
    """Sources whose densities are linear in the parameters, and a periodogram that they do not fit."""
    random = np.random.default_rng(seed)
    responses, lines = random.normal(size=(2, BANDS, SENSORS, SOURCES, 2)) @ [1, 1j] * [[1e-6], [1.0], [1e3]]
    shares = random.random((BANDS, SOURCES, PARAMETERS)) ** 4
    power = lines @ lines.conj().swapaxes(1, 2)
    data = Periodogram(np.ones((BANDS, 3)), power, random.uniform(1, 9, BANDS), np.ones((BANDS, SENSORS), bool))
    return data, lambda values: Sources(responses, shares @ values, lambda: shares * values)


@pytest.mark.parametrize("seed", range(3))
def test_gradient_and_information_are_those_of_the_textbook(seed):
    data, sources = random_problem(seed)
    values = np.array([0.3, 1.0, 2.0, 5.0])
    gradient, information = Likelihood(data, np.zeros_like(data.power), sources).at(values)[1]()

    responses, densities, slopes, _ = sources(values)
    inverse = np.linalg.inv(np.einsum("bic,bc,bjc->bij", responses, densities, responses.conj()))
    changes = np.einsum("bhi,bic,bck,bjc->bkhj", inverse, responses, slopes(), responses.conj())
    unexplained = np.eye(SENSORS) - inverse @ data.power
    np.testing.assert_allclose(gradient, np.einsum("b,bkij,bji->k", data.weight, changes, unexplained).real)
    np.testing.assert_allclose(information, np.einsum("b,bkij,blji->kl", data.weight, changes, changes).real)


def test_a_refused_step_is_not_tried_again():
    tried = []

    class Stuck:
        def at(self, values):
            tried.append(values[0])
            return 0.0, lambda: (np.array([0.1]), np.array([[1.0]]))

    values, _ = most_probable(Stuck(), [LogNormal(1.0, 10.0)])
    assert values == [1.0]
    assert 2 < len(tried) == len(set(tried))
