import numpy as np
import pytest

from refimpl.impedance import Channel, Sampling, impedance, instant_covariance, phasors
from refimpl.impedance.simulation import acquire

CHANNELS = [
    Channel(1, 0.3, 1e-3, 2e-8, 0.5),
    Channel(2, -1, 0, 5e-8),
    Channel(3, 2, 4e-3, 1e-8, -1),
]


def test_instants_accumulate_as_eq_20_and_27():
    n = np.arange(1, 5)
    expected = np.kron(np.diag([4, 9]), np.minimum.outer(n, n))
    assert np.array_equal(instant_covariance([2, 3], 4), expected)


@pytest.mark.parametrize("basis", ["nominal", "actual"])
def test_three_channels_against_eq_21_written_out_with_numerical_derivatives(basis):
    sampling = Sampling(1000, 7, 1.1e-4, basis)  # an odd count, and no whole period
    nominal, lower = 1.1e-4 * np.arange(1, 8), np.tril(np.ones((7, 7)))
    total = phasors(sampling, CHANNELS).covariance.total
    for p, channel in enumerate(CHANNELS):

        def dft(errors, c=channel):
            t = nominal + errors[7:]
            x = c.amplitude * np.sin(2e3 * np.pi * t + c.phase) + errors[:7]
            angle = 2e3 * np.pi * (t if basis == "actual" else nominal)
            return 2 / 7 * np.array([x @ np.sin(angle), x @ np.cos(angle)])

        steps = np.diag([1e-3] * 7 + [1e-9] * 7)
        jacobian = np.array([(dft(h) - dft(-h)) / (2 * h.sum()) for h in steps]).T
        cross = channel.correlation * channel.noise * channel.jitter * lower.T
        c_x, c_t = channel.noise**2 * np.eye(7), channel.jitter**2 * lower @ lower.T
        expected = np.zeros((2, 6))
        covariance = np.block([[c_x, cross], [cross.T, c_t]])
        expected[:, 2 * p : 2 * p + 2] = jacobian @ covariance @ jacobian.T
        assert total[2 * p : 2 * p + 2] == pytest.approx(expected, rel=1e-7, abs=1e-20)


def test_any_channel_can_be_simulated():
    sampling, rng = Sampling(1000, 7, 1.1e-4), np.random.default_rng(0)
    drawn = [acquire(sampling, channel, rng, 100_000).phasors["total"] for channel in CHANNELS]
    expected = np.sqrt(phasors(sampling, CHANNELS).covariance.total.diagonal()[::2])
    assert [d.real.std() for d in drawn] == pytest.approx(expected, rel=5 / np.sqrt(2e5))


@pytest.mark.parametrize(
    ("basis", "ohms", "digit"), [("actual", 0.0995, 1e-4), ("nominal", 0.437, 1e-3)]
)
def test_the_two_bases_against_a_recomputation_made_outside_this_project(basis, ohms, digit):
    current, voltage = Channel(0.01, 0.2, 4e-6, 2e-7), Channel(1.2, -0.5, 3e-4, 2e-7)
    z = impedance(Sampling(1000, 32, 6.25e-5, basis), current, voltage)
    assert np.sqrt(z.covariance.total[0, 0]) == pytest.approx(ohms, abs=digit / 2)
