// What is exported. Each case has its circuit in the gates of stdgates.inc, for qsharp-lang to compare K with.

const oneQubit = (a, b, c) => [
  `h q[${a}]`, `x q[${b}]`, `y q[${c}]`, `sx q[${a}]`, `t q[${b}]`, `rx(0.3) q[${c}]`, `s q[${a}]`, `ry(-1.1) q[${b}]`,
  `u2(0.4, 0.9) q[${c}]`, `sdg q[${b}]`, `u3(2.2, -0.5, 1.3) q[${a}]`, `p(0.7) q[${c}]`, `inv @ sx q[${b}]`,
  `z q[${a}]`, `rz(1e-5) q[${b}]`, `tdg q[${c}]`,
];

const everyGate = [
  ...oneQubit(0, 1, 2),
  "cx q[0], q[1]", "cz q[1], q[2]", "cy q[2], q[0]", "ch q[0], q[2]", "swap q[0], q[1]", "crx(0.5) q[1], q[2]",
  "cry(0.6) q[2], q[1]", "crz(0.7) q[0], q[2]", "cp(0.8) q[1], q[0]", "ccx q[2], q[0], q[1]", "cswap q[0], q[1], q[2]",
  "ctrl @ t q[0], q[1]",
];

// On a line of qubits 1, 2 and 3, in both directions.
const routed = [
  ...oneQubit(1, 2, 3),
  "cx q[1], q[2]", "cx q[3], q[2]", "h q[2]", "cx q[2], q[1]", "cz q[2], q[3]",
  "crz(0.7) q[2], q[3]", "swap q[1], q[2]",
];

const asCircuit = (gates) =>
  `OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[4] q;\n${gates.map((gate) => `${gate};\n`).join("")}`;

/** IBM's properties JSON for four qubits in a line. */
function calibration(entangler, bothWays) {
  const figure = (name, value, unit = "") => ({ name, value, unit });
  const gate = (name, qubits, error, length) =>
    ({ gate: name, qubits, parameters: [figure("gate_error", error), figure("gate_length", length, "ns")] });
  const qubits = [0, 1, 2, 3];
  const pairs = qubits.slice(1).flatMap((q) => (bothWays ? [[q - 1, q], [q, q - 1]] : [[q - 1, q]]));
  return JSON.stringify({
    backend_name: "line",
    qubits: qubits.map(() => [figure("T1", 200, "us"), figure("T2", 150, "us"), figure("readout_error", 0.01)]),
    gates: [
      ...qubits.flatMap((q) => [gate("rz", [q], 0, 0), ...["sx", "x", "id"].map((name) => gate(name, [q], 3e-4, 32))]),
      ...pairs.map((pair) => gate(entangler, pair, 8e-3, 300 + 20 * pair[0])),
    ],
  });
}

const onDevice = (entangler, bothWays) => ({
  name: `native ${entangler}`,
  files: { "source.qasm": asCircuit(routed), "device.json": calibration(entangler, bothWays) },
  flags: ["--calibration", "device.json"],
  gates: routed,
  natives: ["rz", "sx", "x", entangler],
});

const pulses = `qubits q[3]
gate cx c, t {
  rz(-pi / 2) c
  pulse 200 ns as time { drive pi / 2 / 200 ns * sin(pi * time / 200 ns) ^ 2 * Z(c) * X(t) }
  inverse sx t
}
estimate pulses {
  prepare = { h q; t q[1] }
  target = {
    cx q[2], q[0]
    pulse 50 ns { drive 0.3 / 50 ns * (cos(0.4) * X(q[1]) + sin(0.4) * Y(q[1])) }
    drive pi / 2 * (X(q[2]) + Z(q[2])) / sqrt(2)
    drive 0.35 * Y(q[0]) * Z(q[1]) * X(q[2])
    ecr q[1], q[0]
    rzz(0.9) q[1], q[2]
    pulse 80 ns { drive -pi / 4 / 80 ns * (X(q[0]) * X(q[1]) + Y(q[0]) * Y(q[1])) }
    inverse iswap q[0], q[1]
  }
}`;

const pulsesAsGates = [
  "cx q[2], q[0]", "u3(0.6, 0.4 - pi / 2, pi / 2 - 0.4) q[1]", "h q[2]",
  "sdg q[0]", "h q[0]", "h q[2]", "cx q[0], q[1]", "cx q[2], q[1]", "rz(0.7) q[1]", "cx q[2], q[1]", "cx q[0], q[1]",
  "h q[2]", "h q[0]", "s q[0]",
  "s q[1]", "sx q[0]", "cx q[1], q[0]", "x q[1]",
  "p(0.9) q[1]", "p(0.9) q[2]", "cp(-1.8) q[1], q[2]",
];

export const circuits = [
  { name: "every standard gate", files: { "source.qasm": asCircuit(everyGate) }, flags: [], gates: everyGate },
  { name: "pulses", files: { "source.kik": pulses }, flags: [], gates: pulsesAsGates },
  onDevice("cx", true),
  onDevice("ecr", false),
  onDevice("cz", true),
];

export const cliffords = `qubits q[2]
estimate states { target = cx q[0], q[1]; prepare = cliffords(2); order = 1 }
rb decay { target = { cx q[0], q[1]; s q[1] }; lengths = [1, 4, 9]; samples = 1 }`;

export const bell = asCircuit(["h q[0]", "cx q[0], q[1]"]);
