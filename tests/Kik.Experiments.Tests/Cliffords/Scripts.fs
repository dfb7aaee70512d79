/// Small programs for the tests of Cliffords, benchmarks and plans.
module Kik.Experiments.Tests.Scripts

open Kik.Experiments
open KikLang

let jobOf (text: string) =
    PointJob((KikProgram.Compile text).Compilation.Experiments[0], 0, RunOptions())

let resultOf (options: RunOptions) (text: string) = (KikProgram.Compile text).Run options

let estimateOf (text: string) =
    (resultOf (RunOptions()) text).Estimates[0]

/// Gates that take different times on different qubits, under crosstalk, so that their timing matters.
let uneven =
    """
qubits q[2]
device {
  noise 0.002 * dephasing(q) + 0.001 * damping(q[0]) + 0.0005 * leakage(q[1])
  static error 0.01 * Z(q[0]) * Z(q[1])
  initial { rx(0.03) q }
  for a in q { readout flips(a, 0.01, 0.04) }
}
gate sx a { let T = 0.3 + 0.2 * index(a); pulse T { drive pi / 4 / T * X(a); drive error 0.02 * Z(a) } }
gate sy a { pulse 0.25 { drive pi * Y(a) } }
gate cx c, t { rz(-pi / 2) c; pulse 1 { drive pi / 4 * Z(c) * X(t) }; inverse sx t }
"""
