/// Mutants of our own scripts go through the parser, the checker and the compiler.
module Kik.Compiler.Tests.ScriptFuzzTests

open System.IO
open System.Text.RegularExpressions
open Expecto
open Kik.Compiler
open Kik.Dsl
open Kik.Runtime
open Kik.Sources
open Kik.TestSupport
open KikLang

let private examples () = [
    for path in
        Directory.GetFiles(Repository.path "examples", "*.kik", SearchOption.AllDirectories)
        |> Array.sort ->
        Path.GetRelativePath(Repository.path "examples", path).Replace('\\', '/'), File.ReadAllText path
]

/// The parts of the language that the examples and the manual use little.
let private rarities = [
    """qubits a, b, q[3]
param w = 0
let twice(f, x) = f(f(x))
let square(x) = x * x
let each(f) = sum(r in q, f(r))
let table = [[0.1, 2], [], [abs(1 + 2i) % 2]]
gate hop(angle) c, t { drive angle * (1i * raise(c) * lower(t) + adjoint(1i * raise(c) * lower(t))) }
circuit ring(k) r {
  for i in length(r) - 1 .. 0 step -1 { let next(j) = r[(i + j) % length(r)]; cz r[i], next(k) }
  if k > 1 or not (r[0] == a) { barrier } else if true { delay(0) r } else { inverse { repeat 2 { sx r } } }
}
estimate e {
  target = { ring(1) q; hop(twice(square, table[0][1] - w)) a, b; noise 0.01 * each(damping); drive each(X) ^ 2 }
  prepare = cliffords(3)
  inversion = gates
  sweep w = 0 .. 1 step 0.5
}"""
    """version 1
import "bell.qasm" as bell
let ramp(t) = max(0, min(t / 10 ns, 1)) * tanh(erf(t / 1 us))
device { for a in all_qubits { noise loss(N(a) / sqrt(1 ms)) + leakage(a) / 1 s; readout 0.5 + 0.49 * Z(a) } }
gate kick a {
  pulse 30 ns as t {
    let phase = exp(1i * t / 5 ns)
    drive 1 MHz * (phase * lower(a) + adjoint(phase) * raise(a))
    if t < 5 ns { static error integral(ramp, 0, t) / (1 us) ^ 2 * Y(a) }
    else { noise floor(t / 9 ns) * 1 kHz * excitation(a) }
  }
}
estimate e { target = { bell; kick q; ccx q[0], q[1], q[2] }
  shots = 1e4; seed = 3; stride = 2; readout = mitigated }"""
]

let private seeds () =
    let manual = File.ReadAllText(Repository.path "docs/language.md")

    let blocks = [
        for block in Regex.Matches(manual, "```kik\n(.*?)```", RegexOptions.Singleline) -> block.Groups[1].Value
    ]

    List.map snd (examples ()) @ blocks @ rarities

let private words =
    Words.reserved
    @ Words.statements
    @ Words.declarations
    @ Words.contextual
    @ Words.estimateSettings
    @ [ for unit in Words.units -> unit.Symbol ]
    @ [ for row in Builtins.all -> row.Name ]
    @ [
        "cx"
        "rz(1)"
        "swap"
        "I"
        "pi"
        "[]"
        "0 .. 2"
        "1i"
        "1 ns"
        "q[0]"
        "Z(q)"
        "damping(q)"
        "all_qubits"
        "sum(i in [], 0)"
    ]

let private files =
    let circuit =
        "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[3];\ngate g a, b { h a; cx a, b; }\ng q[0], q[1];\nx q[2];"

    lazy
        (Inputs.resolver [
            for path, text in ("bell.qasm", circuit) :: examples () -> path, Inputs.utf8 text
        ])

let private compile (text: string) =
    let compilation =
        Compilation.Load(SourceFiles files.Value, SourceText("fuzz.kik", text), LoadOptions())

    // Long sweeps and circuits are legal, and only slow the search down.
    if compilation.Experiments |> Seq.sumBy _.PointCount < 50 then
        try
            compilation.Validate()
        with :? KikException as refusal when refusal.Diagnostics |> Seq.exists (fun each -> each.Code = "wrong-type") ->
            failtest $"the checker let a wrong type through: {refusal.Message}"

    for experiment in compilation.Experiments do
        let point = experiment.Point 0

        for timetable in [ point.Preparation; point.Target; point.TargetInverse ] do
            let circuit: Circuit = point.Lower timetable
            Expect.isTrue (System.Double.IsFinite circuit.Duration) "a finite duration"

            if circuit.Steps.Length < 200 then
                Expect.isFalse
                    (Regex.IsMatch(CircuitText.circuit point circuit, @"[ (-](NaN|Infinity|∞)[ )]"))
                    "finite terms"

[<Tests>]
let tests =
    testList "scripts" [
        test "the seeds are valid" { List.iter compile rarities }
        Fuzz.text "fuzzed scripts compile or are refused" 600 words seeds compile
    ]
