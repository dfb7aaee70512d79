"""Times QuTiP's mesolve on crosstalk.kik or shaped.kik, at the loosest tolerance that reaches a given accuracy.

usage: mesolve.py crosstalk|shaped QUBITS ACCURACY R_0 R_1 ...

The last line printed is JSON. Like kik, it continues circuit k to get circuit k + 1. Importing QuTiP and building the
generators are not timed. A long run counts with the better of one thread and all.
"""
import json
import sys
import time
from math import cos, exp, pi, sin

import numpy as np
import qutip as qt

X, Y, Z, LOWER = qt.sigmax(), qt.sigmay(), qt.sigmaz(), qt.destroy(2)
coherent, noisy = qt.liouvillian, qt.lindblad_dissipator


def on(count, factors):
    return qt.tensor([factors.get(qubit, qt.qeye(2)) for qubit in range(count)])


def relaxation(count, qubit, t1, t2):
    damping = noisy(on(count, {qubit: LOWER})) / t1
    return damping + (1 / t2 - 0.5 / t1) / 2 * noisy(on(count, {qubit: Z}))


def pulse(generator, duration):
    return lambda state, options: qt.mesolve(generator, state, [0, duration], options=options).states[-1]


def instant(unitary):
    return lambda state, options: qt.Qobj(unitary @ state.full() @ unitary.conj().T, dims=state.dims)


def crosstalk(count):
    """K, then its pulse inverse. Times are in microseconds."""
    coupling = sum(2 * pi * 0.008 / 4 * on(count, {i: Z, i + 1: Z}) for i in range(count - 1))
    device = coherent(coupling) + sum(relaxation(count, i, 120, 90) for i in range(count))

    def play(sign):
        turns = on(count, {i: (-0.5j * sign * (0.4 + 0.3 * i) * Y).expm() for i in range(count)}).full()
        for layer in range(2):
            drive = sum(pi * on(count, {i: Z, i + 1: X}) for i in range(layer, count - 1, 2))
            yield instant(turns)
            yield pulse(device + sign * coherent(drive), 0.25)

    return [*play(1), *reversed(list(play(-1)))]


def shaped(count):
    """K, then its pulse inverse. A term is (follows the drive, superoperator, envelope)."""
    period = 0.06
    device = relaxation(count, 0, 40, 25) + relaxation(count, 1, 30, 50) + coherent(pi * 0.04 * on(count, {1: Z}))

    def envelope(t):
        return exp(-(((t - 0.4 * period) / 0.012) ** 2) / 2) * (1 + t / period)

    def swirl(qubit):
        return period, [
            (True, coherent(on(count, {qubit: X})), lambda t: 6 * pi * envelope(t) * (cos(3 * t / period) + 0.01)),
            (True, coherent(on(count, {qubit: Y})), lambda t: 6 * pi * envelope(t) * sin(3 * t / period)),
            (False, noisy(on(count, {qubit: Z})), lambda t: envelope(t) ** 2 / 20),
        ]

    hop = on(count, {0: X, 1: X}) + on(count, {0: Y, 1: Y})
    errors = coherent(2 * pi * 0.03 * on(count, {0: Z, 1: Z})) + noisy(on(count, {1: LOWER.dag()})) / 50
    exchange = 2 * period, [
        (True, coherent(hop), lambda t: 2 * pi * sin(pi * t / (2 * period)) ** 2),
        (True, coherent(on(count, {0: Z})), lambda t: 2 * pi * t / period),
        (False, errors, lambda t: t / period),
    ]

    def timed(shape, duration, sign):
        return (lambda t, args: shape(t)) if sign > 0 else (lambda t, args: shape(duration - t))

    def play(sign):
        for duration, terms in [swirl(0), exchange, swirl(1)][::sign]:
            varying = [[(sign if follows else 1) * part, timed(f, duration, sign)] for follows, part, f in terms]
            yield pulse(qt.QobjEvo([device, *varying]), duration)

    return [*play(1), *play(-1)]


def survival(cycle, count, circuits, tolerance, threaded):
    options = qt.Options(
        rtol=tolerance, atol=tolerance / 100, nsteps=10**6, normalize_output=False, use_openmp=threaded
    )
    state = qt.ket2dm(qt.basis([2] * count, [0] * count))
    chances = [1.0]
    for _ in range(circuits - 1):
        for step in cycle:
            state = step(state, options)
        chances.append(state[0, 0].real)
    return np.array(chances)


def main(case, count, accuracy, *expected):
    count, expected = int(count), np.array(expected, dtype=float)
    cycle = {"crosstalk": crosstalk, "shaped": shaped}[case](count)

    def measure(tolerance, threaded=False):
        start = time.perf_counter()
        chances = survival(cycle, count, len(expected), tolerance, threaded)
        return time.perf_counter() - start, float(np.abs(chances - expected).max())

    for tolerance in 10.0 ** np.arange(-8, -13, -1):
        seconds, error = measure(tolerance)
        if error <= float(accuracy):
            if seconds < 1:
                seconds = float(np.median([measure(tolerance)[0] for _ in range(5)]))
            elif qt.settings.has_openmp:
                seconds = min(seconds, measure(tolerance, threaded=True)[0])
            print(json.dumps({"version": qt.__version__, "seconds": seconds, "tolerance": tolerance, "error": error}))
            return 0
    return f"QuTiP differs from kik by {error} even at a tolerance of {tolerance}"


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
