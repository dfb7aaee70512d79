module Kik.Compiler.Tests.LoweringTests

open Expecto
open Kik.Compiler

let private three = "qubits a, b, c"

let private decaying = three + "\ndevice { noise 0.01 * damping([a, b, c]) }"

/// The qubits, start and duration of each step. An instant lasts 0.
let private outline (declarations: string) (statements: string) = [
    for step in (Scripts.lowered (Scripts.target declarations statements)).Steps ->
        List.ofSeq step.Qubits,
        step.Start,
        (if step.Generator.IsInstant then
             0.0
         else
             step.Generator.Duration)
]

let private starts (timetable: Timetable) = [ for entry in timetable.Entries -> entry.Operation.Name, entry.Start ]

let private timed = three + "\ngate long(T) x { pulse T { drive X(x) } }"

let private staggered =
    """qubits q[3]
device { noise relaxation(q[2], 30 us, 40 us) }
gate sx a { pulse 35 ns as t { drive pi / 2 / 35 ns * sin(pi * t / 35 ns) ^ 2 * X(a) } }
gate cx c, t {
  rz(-pi / 2) c
  pulse 200 ns {
    drive pi / 4 / 200 ns * Z(c) * X(t)
    drive error 20 kHz * X(t)
    static error 10 kHz * Z(t) * Z(q[2])
  }
  inverse sx t
}
estimate staggered {
  target = {
    h q[0]
    delay(20 ns) q[2]
    inverse { sx q[2]; rz(0.5) q[2] }
    cx q[0], q[1]
  }
}"""

let rec private listing (at: Point) (indent: string) (timetable: Timetable) =
    String.concat "" [
        for entry in timetable.Entries do
            let time = Numbers.duration at.HasUnits
            let statement = CircuitText.operation at entry.Operation

            yield $"{indent}{time entry.Start} + {time entry.Duration}: {statement}, line {entry.Span.Line}\n"

            yield listing at (indent + "    ") entry.Operation.Body
    ]

[<Tests>]
let timetables =
    testList "timetable" [
        test "a statement starts as soon as its qubits are free" {
            let at =
                Scripts.target timed "long(1) a; long(3) b; cx a, b; x c; barrier b, c; y c"

            Expect.equal
                (starts at.Target)
                [ "long", 0.0; "long", 0.0; "cx", 3.0; "x", 0.0; "barrier", 3.0; "y", 3.0 ]
                "starts"
        }

        test "the inverse mirrors idle gaps" {
            let at = Scripts.target timed "long(1) a; x a; long(3) b"
            Expect.equal (starts at.TargetInverse) [ "long", 0.0; "x", 2.0; "long", 2.0 ] "starts"
        }

        test "a gate and an `inverse` hold all their qubits, and a circuit does not" {
            let declarations =
                timed + "\ngate g x, y { long(2) x; z y }\ncircuit k x, y { long(2) x; z y }"

            let lastStart (call: string) =
                snd (List.last (starts (Scripts.target declarations (call + " a, b; x b")).Target))

            Expect.equal (List.map lastStart [ "g"; "inverse k"; "k" ]) [ 2.0; 2.0; 0.0 ] "starts"
        }

        test "a term holds the qubits that it names, even at strength 0" {
            let at =
                Scripts.target timed "pulse 2 { drive 0 * X(a) }; noise 0 * depolarizing(a, b); x b"

            Expect.equal (snd (List.last (starts at.Target))) 2.0 "start"
        }

        test "an error term does not hold the qubits that it reaches" {
            let at =
                Scripts.target timed "pulse 2 { drive X(a); static error Z(a) * Z(b) }; x b"

            Expect.equal (snd (List.last (starts at.Target))) 0.0 "start"
        }

        test "`inversion = gates` replays only outermost gates that undo themselves" {
            let at =
                Scripts.point (
                    timed
                    + "\ngate pair x, y { cx x, y; s y }\ngate flip x { long(pi / 2) x }"
                    + "\nestimate e { target = { flip a; long(1) a; pair a, b; inverse { flip c; s c } }"
                    + "; inversion = gates }"
                )

            Expect.equal
                (listing at "" at.TargetInverse
                 |> _.Split('\n')
                 |> Array.filter (fun line -> line.Contains "line 5")
                 |> Array.map (fun line -> line.Split(':', ',').[1].Trim()))
                [|
                    "block c"
                    "inverse flip c"
                    "s c"
                    "inverse pair a"
                    "inverse long(1) a"
                    "flip a"
                |]
                "entries"
        }

        test "reads as before" {
            let at = Scripts.point staggered

            Scripts.snapshot
                "timetable"
                $"""K{"\n"}{listing at "" at.Target}K_I{"\n"}{listing at "" at.TargetInverse}"""
        }
    ]

[<Tests>]
let steps =
    testList "lowering" [
        test "terms that share no qubit become separate steps" {
            Expect.equal
                (outline three "pulse 1 { drive X(a) + X(b) * X(c) }")
                [ [ 0 ], 0.0, 1.0; [ 1; 2 ], 0.0, 1.0 ]
                "steps"
        }

        test "an idle qubit's noise is one step, however many pulses pass beside it" {
            let idle =
                outline decaying "repeat 5 { pulse 1 { drive X(a) }; h a }"
                |> List.filter (fun (qubits, _, _) -> qubits = [ 2 ])

            Expect.equal idle [ [ 2 ], 0.0, 5.0 ] "steps"
        }

        test "a long timetable gives the same steps, however far its program's order is from that of time" {
            let onA, onB = "pulse 1 { drive X(a) }; delay(1) a", "pulse 3 { drive Y(b) }"

            let together =
                outline decaying $"repeat 300 {{ {onA}; {onA}; {onA}; {onB}; {onB} }}"

            Expect.equal together.Length (2 * 900 + 600 + 1) "steps"
            Expect.equal (outline decaying $"repeat 900 {{ {onA} }}; repeat 600 {{ {onB} }}") together "a first"
            Expect.equal (outline decaying $"repeat 600 {{ {onB} }}; repeat 900 {{ {onA} }}") together "b first"
        }

        test "a pulse is not cut by unrelated events" {
            let all =
                outline decaying "pulse 3 { drive X(a) * X(b) }; pulse 1 { drive X(c) }; h c"

            Expect.equal all [ [ 0; 1 ], 0.0, 3.0; [ 2 ], 0.0, 1.0; [ 2 ], 1.0, 0.0; [ 2 ], 1.0, 2.0 ] "steps"
        }

        test "an instant cuts a pulse whose error reaches its qubit" {
            let all =
                outline three "pulse 3 { drive X(a); static error Z(a) * Z(b) }; delay(1) b; h b"

            Expect.equal all [ [ 0; 1 ], 0.0, 1.0; [ 1 ], 1.0, 0.0; [ 0; 1 ], 1.0, 2.0 ] "steps"
        }

        test "rounding leaves no slivers" {
            for parts in
                [
                    "delay(0.1) a; delay(0.2) a; delay(0.7) a"
                    "repeat 3 { delay(1 / 3) a }"
                    "repeat 7 { delay(1 / 7) a }"
                ] do
                let at = Scripts.target decaying (parts + "; h a; pulse 1 { drive X(b) }; h b")

                for circuit in [ Scripts.lowered at; at.Lower at.TargetInverse ] do
                    Expect.hasLength circuit.Steps 5 parts
        }

        test "a very short pulse beside a long delay keeps its area" {
            Scripts.sameChannel three "delay(1e6) a; pulse 1e-30 { drive 1e30 * X(a) }; delay(1e6) a" "rx(2) a"
        }

        test "always-on noise tells gate time from idle time" {
            let at =
                Scripts.target
                    "qubits a\ndevice { noise dephasing(a) }\ngate wait x { delay(1) x }\ngate outer x { wait x }"
                    "outer a; delay(1) a; pulse 1 { drive X(a) }"

            let gates = [
                for step in (Scripts.lowered at).Steps -> Option.ofObj (Seq.last step.Generator.Terms).Origin.Gate
            ]

            Expect.equal gates [ Some "outer"; None; Some "pulse" ] "gates"
        }

        test "an instant is split only where that keeps its norm" {
            Expect.hasLength (outline three "noise 0.1 * dephasing([a, b, c])") 3 "dephasing"
            Expect.hasLength (outline three "noise 0.1 * damping([a, b, c])") 1 "damping"
            Expect.hasLength (outline "qubits q[40]" "noise 0.1 * damping(q)") 40 "damping on many qubits"
        }

        test "like steps share a generator" {
            let declarations =
                "qubits q[20]\ndevice { noise damping(q) }\ngate g x, y { h x; pulse 0.1 { drive X(x) * X(y) } }"

            let at =
                Scripts.target declarations "for i in 0 .. 18 step 2 { repeat 3 { g q[i], q[i + 1] } }"

            for circuit in [ Scripts.lowered at; at.Lower at.TargetInverse ] do
                Expect.hasLength circuit.Steps 60 "steps"

                Expect.hasLength
                    (System.Collections.Generic.HashSet(circuit.Steps |> Seq.map _.Generator))
                    2
                    "generators"
        }

        test "reads as before" {
            let at = Scripts.point staggered

            let text (timetable: Timetable) =
                CircuitText.circuit at (at.Lower timetable)

            Scripts.snapshot "ir" $"K\n{text at.Target}K_I\n{text at.TargetInverse}"
        }
    ]
