module Kik.Compiler.Tests.SweepTests

open Expecto
open FsCheck.FSharp
open Kik.Compiler
open Kik.TestSupport

let private whole (point: Point) =
    Scripts.transfer point (point.Initial.Then(point.Lower point.Preparation).Then(Scripts.lowered point))

let private settled (program: Compilation) (point: Point) =
    let set (changed: Compilation) (KeyValue(name, value: obj)) =
        changed.With(name, Numbers.show (value :?> float))

    (Seq.fold set program point.Params).Experiments[0].Point 0

/// Ways to read three params: none, some, through a value or a function, or only at some values of another.
let private readings =
    Gen.elements [
        "0.3"
        "a"
        "b"
        "c"
        "(a + c)"
        "twice"
        "shifted(c)"
        "(if a > 0.15 then b else 0.7)"
        "(if b < 0.15 then c else a)"
        "either"
    ]

let private grid (reads: string list) (sweeps: string) =
    Scripts.load
        $"""param a = 0.1
param b = 0.1
param c = 0.1
let twice = 2 * b
let either = if c > 0.25 then a else 0.4
let shifted(x) = x + b
qubits q[2]
device {{ noise {reads[0]} * damping(q); initial {{ rx({reads[1]}) q[1] }} }}
gate kick v {{ pulse 1 {{ drive {reads[2]} * X(v) }} }}
gate turn(angle) v {{ pulse 2 {{ drive angle * Y(v) }} }}
estimate e {{
  target = {{ turn({reads[3]}) q; kick q[0] }}
  prepare = {{ kick q[0]; turn({reads[4]}) q[0] }}
  {sweeps}
}}"""

let private swept (sweeps: string) =
    (Scripts.load
        $"""param n = 2
param rate = 0.1
param angle = 0.2
let half = angle / 2
qubits q[n]
device {{ noise rate * damping(q) }}
gate kick c {{ pulse 1 {{ drive half * X(c) }} }}
gate plain c {{ pulse 1 {{ drive Y(c) }} }}
circuit both {{ plain q; kick q[0] }}
estimate e {{ target = both; prepare = rx(angle) q[0]; order = n; {sweeps} }}""")

[<Tests>]
let sweeps =
    testList "sweeps" [
        test "several give their product, the last one fastest" {
            let experiment =
                (swept "sweep rate = [1, 2]; sweep angle = [3, 4, 5]").Experiments[0]

            let values (index: int) = [ for pair in (experiment.Point index).Params -> pair.Value :?> float ]

            Expect.equal
                (List.init experiment.PointCount values)
                [
                    for x in 1.0 .. 2.0 do
                        for y in 3.0 .. 5.0 -> [ x; y ]
                ]
                "points"
        }

        test "each point is the program with those values set, in whatever order they are taken" {
            for sweeps in
                [
                    "sweep rate = [0.01, 0]"
                    "sweep rate = [0.3, 0.4]; sweep angle = [0, 1]"
                    "sweep n = [1, 3, 2]"
                ] do
                let experiment = (swept sweeps).Experiments[0]

                for index in List.rev [ 0 .. experiment.PointCount - 1 ] do
                    let at = experiment.Point index

                    let expected = settled (swept "") at
                    Close.numbers 0.0 (whole at) (whole expected) sweeps
                    Expect.equal at.Settings.Order expected.Settings.Order "order"
        }

        Seeded.property
            "so is each point of a grid, whichever sweeps its device, target and preparation read"
            25
            (Gen.zip (Gen.listOfLength 5 readings) (Gen.shuffle [ 0..11 ]))
            (fun (reads, order) ->
                let experiment =
                    (grid reads "sweep a = [0.1, 0.2]; sweep b = [0.1, 0.2]; sweep c = [0.1, 0.2, 0.3]").Experiments[0]

                for index in order do
                    let at = experiment.Point index
                    Close.numbers 0.0 (whole at) (whole (settled (grid reads "") at)) $"point {index}")

        test "in a grid, points share the device along one axis and the target along the other" {
            let experiment = (swept "sweep rate = [1, 2]; sweep angle = [3, 4]").Experiments[0]

            let points = List.init 4 experiment.Point

            let firstWithSame (part: PointParts -> obj) = [
                for point in points ->
                    points
                    |> List.findIndex (fun other -> obj.ReferenceEquals(part other.Parts, part point.Parts))
            ]

            Expect.equal (firstWithSame (fun parts -> parts.Device)) [ 0; 0; 2; 2 ] "devices"
            Expect.equal (firstWithSame (fun parts -> parts.Target)) [ 0; 1; 0; 1 ] "targets"
        }

        test "a long target stays lowered for the last device alone" {
            let experiment =
                (Scripts.load
                    """param rate = 0.1
param luck = 0
qubits a
device { noise rate * damping(a) }
estimate e { target = repeat 10000 { x a }; seed = luck; sweep rate = [1, 2]; sweep luck = [0, 1] }""")
                    .Experiments[0]

            let lowered = [| for index in [ 0; 1; 2; 0 ] -> Scripts.lowered (experiment.Point index) |]
            let isAsFirst = [ for circuit in lowered -> obj.ReferenceEquals(circuit, lowered[0]) ]
            Expect.equal isAsFirst [ true; true; false; false ] "reused"
        }

        test "a gate that is the standard one at some points is still refused at the others" {
            for body in
                [
                    "pulse 1 { drive (pi / 4 + off) * X(a) }"
                    "pulse 1 + off { drive pi / 4 * X(a) }"
                    "pulse 1 { drive pi / 4 * (if off > 0 then Y(a) else X(a)) }"
                    "rx(pi / 2) a; if off > 0 { drive off * Z(a) }"
                ] do
                let script =
                    $"param off = 0.0\nqubits q\ngate sx a {{ {body} }}\n"
                    + "estimate e { target = sx q; sweep off = [0, 0, 0.01] }"

                Expect.equal (Scripts.refusals script |> List.map _.Code) [ "not-standard" ] body
        }

        test "the points of a sweep over dissipators or operators can be told apart" {
            let script =
                """qubits a
param L = damping(a)
param H = X(a)
let axes = [X(a), Y(a)]
estimate e { target = { noise L; drive H }; sweep L = [damping(a), 2 * dephasing(a)]; sweep H = axes }"""

            let shown (index: int) = [
                for pair in (Scripts.load script).Experiments[0].Point(index).Params -> string pair.Value
            ]

            Expect.equal (shown 1) [ "damping(a)"; "axes[1]" ] "second"
            Expect.equal (shown 2) [ "2 * dephasing(a)"; "axes[0]" ] "third"
        }

        test "what a sweep leaves unchanged is shared" {
            let overRate = (swept "sweep rate = [1, 2]").Experiments[0]
            Expect.isTrue (obj.ReferenceEquals(overRate.Point(0).Target, overRate.Point(1).Target)) "the timetable"
            let overAngle = (swept "sweep angle = [1, 2]").Experiments[0]

            let first (index: int) =
                overAngle.Point(index).Target.Entries[0].Operation

            Expect.isTrue (obj.ReferenceEquals(first 0, first 1)) "a gate"
        }

        test "a swept param needs no usable value of its own" {
            (Scripts.load
                "qubits a\nparam T = 0.0\nlet rate = 1 / T\nestimate e { target = rx(rate) a; sweep T = [1, 2] }")
                .Validate()
        }
    ]
