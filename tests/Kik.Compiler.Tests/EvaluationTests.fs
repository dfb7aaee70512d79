module Kik.Compiler.Tests.EvaluationTests

open System
open Expecto
open Kik.Compiler
open Kik.Runtime
open Kik.TestSupport

let private two = "qubits a, b"

/// The value of a real expression, read back from the argument of a gate.
let private valueOf (declarations: string) (expression: string) =
    let at =
        Scripts.target $"{two}\n{declarations}\ngate probe(value) c {{ rz(value) c }}" $"probe({expression}) a"

    at.Target.Entries[0].Operation.Arguments[0] :?> float

let private sweptValues (list: string) =
    let experiment =
        (Scripts.load $"qubits a\nparam x = 0.5\nestimate e {{ target = rz(x) a; sweep x = {list} }}").Experiments[0]

    List.init experiment.PointCount (fun index -> (experiment.Point index).Params[0].Value :?> float)

[<Tests>]
let values =
    testList "evaluation of values" [
        for declarations, expression, expected in
            [
                "", "-2 ^ 2 + 7 / 2", -0.5
                "", "(0 - 1) % 5", 4.0
                "", "sum(i in 1 .. 100, i)", 5050.0
                "", "sum(i in 3 .. 1, i)", 0.0
                "", "length(10 .. 1 step -3)", 4.0
                "", "abs((3 + 4i) ^ 2 / exp(2i))", 25.0
                "", "abs(sqrt(-4 + 0i) - 2i)", 0.0
                "", "max([1, 7, 3]) + min(4, 2, 9)", 9.0
                "", "index(b) + floor(2.7)", 3.0
                "", "if 1 > 2 and 1 / 0 > 0 then 1 else 2", 2.0
                "", "if a != b or 1 / 0 > 0 then 1 else 2", 1.0
                "let twice(f, x) = f(f(x))\nlet square(x) = x * x", "twice(square, 3)", 81.0
                "let bell(t) = gaussian(t, 5, 0.5)", "integral(bell, 0, 10)", 0.5 * sqrt Math.Tau
            ] do
            test $"{expression} is {expected}" {
                Close.number 1e-12 (valueOf declarations expression) expected expression
            }

        test "a range of decimals reaches its end, and holds the decimals that it names" {
            Expect.equal (sweptValues "-0.3 .. 0.3 step 0.1") [ -0.3; -0.2; -0.1; 0.0; 0.1; 0.2; 0.3 ] "values"
        }
    ]

[<Tests>]
let terms =
    testList "evaluation of terms" [
        for actual, expected in
            [
                "drive 0.3 * (lower(a) + raise(a))", "rx(0.6) a"
                "drive 0.3 * -1i * X(a) * Y(a)", "rz(0.6) a"
                "drive pi * N(a) * N(b)", "cz a, b"
                "drive 0.1 * (X(a) + Z(b)) ^ 2", "rzx(0.4) b, a"
                "noise 0.2 * depolarizing(a)", "noise 0.05 * (lindblad(X(a)) + lindblad(Y(a)) + dephasing(a))"
                "noise relaxation(a, 10, 4)", "noise damping(a) / 10 + dephasing(a) / 10"
                "noise 0.1 * damping([a, b])", "noise 0.1 * damping(a); noise 0.1 * lindblad(lower(b))"
                "noise 0.1 * leakage(a)", "noise 0.1 * loss(N(a))"
                "pulse 2 as t { drive t * X(a) }", "rx(4) a"
                "pulse 2 as t { if t < 0.5 { drive X(a) } else { drive Y(a) } }", "rx(1) a; ry(3) a"
                "pulse 2 as t { drive if t >= 0.5 and t < 1 then X(a) else Z(a) }", "rz(1) a; rx(1) a; rz(2) a"
                "pulse 0.9 as t { drive [0, 3, 2][floor(t / 0.3)] * X(a) }", "rx(3) a"
                "inverse pulse 0.9 as t { drive [0, 3, 2][floor(t / 0.3)] * X(a) }", "rx(-3) a"
                "pulse 1 as t { drive exp(2i * t) * raise(a) + exp(-2i * t) * lower(a) }", "drive X(a) - Z(a); rz(2) a"
                "let f(s) = s; pulse 1 as t { drive integral(f, 0, t) * X(a) }", "rx(1 / 3) a"
                "pulse 1 as t { drive 0 * Z(a); if t < 0.25 { noise dephasing(a) } }", "noise 0.25 * dephasing(a)"
            ] do
            test $"`{actual}` is `{expected}`" { Scripts.sameChannel two actual expected }

        test "a pulse may be a table of samples" {
            let samples = List.init 1000 (fun index -> index % 7)

            let table =
                "let table = [" + String.concat ", " (List.map string<int> samples) + "]"

            let pulse = "pulse 1 as t { drive table[floor(length(table) * t)] * X(a) }"
            Scripts.sameChannel $"{two}\n{table}" pulse $"rx(2 * {List.sum samples} / length(table)) a"
        }

        test "a loss on no qubit still loses trace" {
            let at = Scripts.target two "noise 0.1 * loss(I)"
            Close.number 1e-12 (Scripts.transfer at (Scripts.lowered at)).[0] (exp -0.1) "trace"
        }

        test "depolarizing two qubits shrinks every Pauli string alike" {
            let at = Scripts.target two "noise 0.3 * depolarizing(b, a)"

            let expected =
                Array.init 256 (fun index ->
                    if index = 0 then 1.0
                    elif index % 17 = 0 then exp -0.3
                    else 0.0)

            Close.numbers 1e-12 (Scripts.transfer at (Scripts.lowered at)) expected "transfer matrix"
        }
    ]

let private noisyCnot = "gate cx c, t { cx c, t; noise 0.1 * dephasing(t) }"

[<Tests>]
let calls =
    testList "evaluation of calls" [
        test "a composite gate is made of the gates in force where it is called" {
            let declarations = $"{two}\ncircuit early {{ cz a, b }}\n{noisyCnot}"
            Scripts.sameChannel declarations "cz a, b" "h b; cx a, b; h b"
            Scripts.sameChannel declarations "early" "drive pi * N(a) * N(b)"
        }

        test "a standard gate at any angles is what its body says" {
            for gate in
                Kik.Dsl.StandardGates.all
                |> List.filter (fun each -> each.StandsAlone && not each.Parameters.IsEmpty) do
                let own =
                    two
                    + "\ngate own("
                    + String.concat ", " gate.Parameters
                    + ") a { "
                    + gate.Body
                    + " }"

                for angles in [ [ "-7.3"; "0"; "0.4" ]; [ "0"; "5"; "1e-3" ] ] do
                    let given = angles |> List.truncate gate.Parameters.Length |> String.concat ", "
                    Scripts.sameChannel own $"{gate.Name}({given}) b" $"own({given}) b"
        }

        test "a gate applies to each qubit of registers, in step" {
            Scripts.sameChannel
                "qubits q[2], r[2]"
                "h q; cx q, r; cx r[0], q"
                "h q[0]; h q[1]; cx q[0], r[0]; cx q[1], r[1]; cx r[0], q[0]; cx r[0], q[1]"
        }

        test "a circuit takes a register whole" {
            Scripts.sameChannel "qubits q[3]\ncircuit last r { x r[length(r) - 1] }" "last q" "x q[2]"
        }

        test "a gate that depends on its qubits is worked out for each" {
            Scripts.sameChannel $"{two}\ngate g c {{ rx(1 + index(c)) c }}" "g a; g b; g a" "rx(2) a; rx(2) b"
        }

        test "the gates of `initial` count as error" {
            let at = Scripts.target "qubits a\ndevice { initial { rx(0.1) a } }" "x a"
            Expect.hasLength at.Initial.Steps 1 "steps"
            Expect.isTrue (at.Initial.Ideal().IsEmpty) "no drives"
        }

        test "`flips` gives the chance of reading 0" {
            let zero =
                (Scripts.target $"{two}\ndevice {{ readout flips(b, 0.01, 0.03) }}" "x a").ReadsZero

            Close.numbers
                1e-15
                [ zero[1].I + zero[1].Z; zero[1].I - zero[1].Z; zero[0].I + zero[0].Z ]
                [ 0.99; 0.03; 1.0 ]
                "chances"
        }

        test "Play uses the gates in force at the experiment, and their pulse inverses" {
            let at =
                Scripts.target
                    $"{two}\n{noisyCnot}\ngate sx c {{ sx c; drive error 0.1 * Z(c) }}"
                    "sy a; inverse sx b; cx b, a"

            let played =
                at.Play [
                    GateCall("sy", false, 0)
                    GateCall("sx", true, 1)
                    GateCall("cx", false, 1, 0)
                ]

            Close.numbers
                0.0
                (Scripts.transfer at (at.Lower played))
                (Scripts.transfer at (Scripts.lowered at))
                "channel"
        }
    ]
