"""One contender's time, memory and figures as JSON: contenders.py NAME TRIALS [REPEATS].

Each function imports and sets up, and returns the job that is timed. speed.py runs them, each in a
process of its own.
"""

import json
import resource
import sys
import time

import numpy as np

MASS = "(m_Rc + dm_Rc)*(1 + (rho_a - 1.2)*(1/rho_W - 1/rho_R)) - 100000"
NORMAL = {"m_Rc": (100000.0, 0.05), "dm_Rc": (1.234, 0.02)}
RECTANGULAR = {"rho_a": (1.2, 0.1), "rho_W": (8000.0, 1000.0), "rho_R": (8000.0, 50.0)}


def problem_of(case):
    from gumcheck.loading.cases import load_case
    from gumcheck.loading.selection import select_one

    return load_case(select_one(case)).problem


def ends_of(intervals):
    return [
        e.value
        for e in (intervals.low, intervals.high, intervals.shortest_low, intervals.shortest_high)
    ]


def both_intervals(values):
    """Find both intervals in the plain way: sort, and look."""
    ordered, inside = np.sort(values), round(0.95 * values.size)
    first = (values.size - inside) // 2
    best = np.argmin(ordered[inside:] - ordered[:-inside])
    return ordered[[first, first + inside, best, best + inside]].tolist()


def mass_gumcheck():
    from refimpl.model import simulate
    from refimpl.montecarlo import Settings

    problem = problem_of("jcgm101-9.3-mass")

    def job(trials):
        dm = simulate(problem.model(), Settings(trials))["dm"]
        return [dm.mean.value, dm.sd.value, *ends_of(dm.intervals)]

    return job


def mass_metrolopy():
    from metrolopy import UniformDist, gummy

    def job(trials):
        m, dm_r = (gummy(*stated) for stated in NORMAL.values())
        air, weight, reference = (
            gummy(UniformDist(center=centre, half_width=half))
            for centre, half in RECTANGULAR.values()
        )
        dm = (m + dm_r) * (1 + (air - 1.2) * (1 / weight - 1 / reference)) - 100000
        dm.sim(trials)
        dm.p, figures = 0.95, [dm.xsim, dm.usim]
        for dm.cimethod in ("symmetric", "shortest"):
            figures += dm.cisim
        return figures

    return job


def mass_suncal():
    import suncal

    def job(trials):
        model = suncal.Model(f"dm = {MASS}")
        for name, (value, u) in NORMAL.items():
            model.var(name).measure(value).typeb(dist="normal", std=u)
        for name, (value, half) in RECTANGULAR.items():
            model.var(name).measure(value).typeb(dist="uniform", a=half)
        result = model.monte_carlo(samples=trials)
        intervals = [
            result.expand("dm", conf=0.95, shortest=shortest) for shortest in (False, True)
        ]
        ends = [end for interval in intervals for end in (interval.low, interval.high)]
        return [result.expected["dm"], result.uncertainty["dm"], *ends]

    return job


def mass_draws():
    """Draw the same random numbers, into a reused buffer on every core, and do nothing else."""
    from refimpl.montecarlo.threads import in_order

    def block(number):
        rng, buffer = np.random.Generator(np.random.SFC64(number)), np.empty(50_000)
        for draw in [rng.standard_normal] * len(NORMAL) + [rng.random] * len(RECTANGULAR):
            draw(out=buffer)

    return lambda trials: list(in_order(block, range(trials // 50_000), None))[:0]


def window_gumcheck(length=100):
    from dataclasses import replace

    from refimpl.montecarlo import Settings
    from refimpl.window import simulate

    window = replace(
        problem_of("jakubiec-experiment-2").window(), coefficients=[1 / length] * length
    )

    def job(trials):
        simulated = simulate(window, Settings(trials))
        return [simulated.u.value, *ends_of(simulated.error)[:2]]

    return job


def long_window_gumcheck():
    return window_gumcheck(1000)


def window_numpy():
    def job(trials):
        rng, a, q = np.random.default_rng(1), np.full(100, 0.01), 1e-3
        phase = rng.uniform(0, 2 * np.pi, (trials, 1))
        temperature = rng.uniform(-20, 20, (trials, 1))
        true = 2 + np.sin(2 * np.pi * np.arange(100) / 100 + phase)
        seen = true + 1e-5 * temperature + rng.normal(0, 1e-3, (trials, 100))
        error = (true - q * np.floor(seen / (q * (1 + 1e-5 * temperature)) + 0.5)) @ a
        return [error.std(ddof=1), *both_intervals(error)[:2]]

    return job


def calibration_gumcheck():
    from refimpl.calibration import fit
    from refimpl.calibration.study_simulation import simulate_study
    from refimpl.montecarlo import Settings

    fitted = fit(problem_of("dorozhovets-stage-2-noise-0.01").calibration())

    def job(trials):
        study = simulate_study(fitted, Settings(trials))
        b2 = study.coefficients[2]
        figures = (b2.sd, b2.remainder_sd, b2.u_mean, b2.coverage, study.curve_coverage)
        return [figure.value for figure in figures]

    return job


def calibration_numpy():
    """Run both stages of the paper's experiment, with one pseudo-inverse for all the refits."""
    from refimpl.calibration import fit

    fitted = fit(problem_of("dorozhovets-stage-2-noise-0.01").calibration())
    jacobian = np.array(fitted.jacobian, dtype=float)
    u_b = np.array([fitted.coefficient(m).u_b for m in range(3)])
    x, b = np.arange(0, 301, 25.0), np.array([100.0, 0.39702, -5.8893e-5])
    design = np.vander(x, 3, increasing=True)
    solver = np.linalg.pinv(design)

    def instrument(rng, trials, c, d, end):
        offset = rng.uniform(-d * end, d * end, (trials, 1))
        return offset, rng.uniform(-(c + d + offset / end), c + d - offset / end)

    def covered(errors):
        return np.mean(np.abs(errors) <= 1.96 * errors.std(axis=0, ddof=1), axis=0)

    def job(trials):
        rng = np.random.default_rng(1)
        x_offset, x_gain = instrument(rng, trials, 2.5e-4, 3.3e-4, 300)
        y_offset, y_gain = instrument(rng, trials, 1.7e-4, 1e-5, 1000)
        true_x = x * (1 - x_gain) - x_offset
        y = (b[0] + b[1] * true_x + b[2] * true_x**2) * (1 + y_gain) + y_offset
        y += rng.normal(0, 0.01, y.shape)
        refit = y @ solver.T
        errors, squares = refit - b, ((y - refit @ design.T) ** 2).sum(axis=1, keepdims=True)
        remainder = errors - np.hstack([x_offset, x_gain, y_offset, y_gain]) @ jacobian.T
        u = np.sqrt((solver**2).sum(axis=1) * squares / 8 + u_b**2)
        of_b = [errors.std(axis=0), remainder.std(axis=0), u.mean(axis=0), covered(errors)]
        return [*(figure[2] for figure in of_b), covered(errors @ design.T).mean()]

    return job


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def main(name, trials, repeats=5):
    job = globals()[name]()
    job(10_000)  # whatever is imported or compiled on first use counts as start-up
    at_start, times = peak_megabytes(), []
    for repeat in range(repeats):
        start = time.perf_counter()
        figures = job(trials)
        times.append(time.perf_counter() - start)
        if repeat == 0:
            memory = peak_megabytes() - at_start
    cost = {"seconds": float(np.median(times)), "megabytes": memory}
    print(json.dumps(cost | {"figures": [float(figure) for figure in figures]}))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
