/// Scripts of many units, one for each way of cutting up work.
module Kik.Cli.Tests.Workloads

let private model qubits =
    $$"""
param crosstalk = 0.01
qubits q[{{qubits}}]
device {
  noise 0.001 * (dephasing(q) + damping(q))
  for a in q { readout flips(a, 0.01, 0.02) }
}
gate cx c, t {
  rz(-pi / 2) c
  pulse 1 { drive pi / 4 * Z(c) * X(t); static error crosstalk * Z(c) * Z(t) }
  rx(-pi / 2) t
}
circuit ghz { h q[0]; for i in 0 .. length(q) - 2 { cx q[i], q[i + 1] } }
"""

let sweep =
    model 7
    + "estimate scan { target = ghz; order = 3; shots = 5000; seed = 5; sweep crosstalk = 0 .. 0.0591 step 0.001 }"

let benchmarking =
    model 2
    + "rb decay { target = cx q[0], q[1]; lengths = 1 .. 201 step 25; samples = 40; shots = 100; seed = 6\n"
    + "sweep crosstalk = [0, 0.01, 0.02] }"

let cliffords =
    model 3
    + "estimate mean { target = ghz; prepare = cliffords(40); order = 2; shots = 50; readout = mitigated; seed = 7 }"

let sampled = model 5 + "estimate runs { target = ghz; order = 2; seed = 8 }"

/// Name, script and flags.
let all = [
    "a sweep", sweep, []
    "an RB experiment", benchmarking, []
    "a Clifford average", cliffords, []
    "trajectories", sampled, [ "--engine"; "trajectories"; "--precision"; "1%" ]
]
