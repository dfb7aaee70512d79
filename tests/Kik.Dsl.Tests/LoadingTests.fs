module Kik.Dsl.Tests.LoadingTests

open Expecto
open Kik.Dsl
open Kik.Dsl.Checked
open Kik.Dsl.Tests.InMemory

let private sparse =
    "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg r[5];\nh r[1];\ncx r[1], r[2];"

let private globalNames (loaded: Frontend.Loaded) = [ for each in loaded.Program.Globals -> each.Name ]

/// The program's qubits that each gate of the imported circuit acts on.
let private placed (loaded: Frontend.Loaded) = [
    for definition in loaded.Program.Definitions do
        for statement in definition.Body do
            match statement.Action with
            | Action.Call(Callee.InForce _, _, qubits, None) -> [
                for qubit in qubits do
                    match qubit.Form with
                    | Form.Qubit index -> index
                    | _ -> ()
              ]
            | _ -> ()
]

let private uses =
    testList "use" [
        test "a file stands where it is used, once, and is found beside its user" {
            let loaded =
                loadFiles [
                    "lab é/main.kik", "let a = 1\nuse “parts/one.kik”\nuse 'parts/two.kik'\nlet d = c"
                    "lab é/parts/one.kik", "use \"../parts/./two.kik\"\nlet c = b"
                    "lab é/parts/two.kik", "let b = a"
                ]

            Expect.equal (globalNames loaded) [ "a"; "b"; "c"; "d" ] "order"
        }
        test "a file that cannot be read excuses the names that it might define" {
            Expect.equal
                (codesOf (fun () -> load "use \"gone.kik\"\nlet y = x + q\nlet z = sin(1 s)"))
                [ "unreadable-file"; "wrong-unit" ]
                "codes"
        }
        test "a chain of files has a limit" {
            let files = [ for k in 0..300 -> $"{k}.kik", $"use \"{k + 1}.kik\"" ]

            Expect.equal
                (codesOf (fun () -> Kik.TestSupport.Fuzz.onSmallStack (fun () -> loadFiles files)))
                [ "nesting-too-deep" ]
                "codes"
        }
    ]

let private imports =
    let withScript text =
        loadFiles [ "main.kik", text; "c.qasm", sparse ]

    testList "import" [
        test "with no qubits yet it declares q for the touched ones, which keep their numbers" {
            let loaded =
                withScript "import \"c.qasm\" as c\nestimate e { target = { c; x q[1] } }"

            Expect.equal (placed loaded) [ [ 0 ]; [ 0; 1 ] ] "qubits"
            Expect.equal loaded.Program.Physical [| 1; 2 |] "numbers"
        }
        test "after a declaration it acts on the program's qubits by number" {
            Expect.equal (placed (withScript "qubits r[3]\nimport \"c.qasm\" as c")) [ [ 1 ]; [ 1; 2 ] ] "qubits"
        }
        test "a second circuit on the same numbers gets the same qubits" {
            let loaded = withScript "import \"c.qasm\" as c\nimport \"c.qasm\" as d"
            Expect.equal (placed loaded) [ [ 0 ]; [ 0; 1 ]; [ 0 ]; [ 0; 1 ] ] "qubits"
        }
        test "a delay is in seconds, so it does not go with plain durations" {
            let files = [
                "main.kik", "import \"c.qasm\" as c\ngate w a { pulse 1 { drive X(a) }; pulse 2 { drive X(a) } }"
                "c.qasm", "OPENQASM 3;\nqubit a;\ndelay[5ns] a;"
            ]

            Expect.equal
                (errorsOf (fun () -> loadFiles files) |> List.map (fun e -> e.Code, e.File))
                [ "mixed-units", "c.qasm" ]
                "errors"
        }
        test "--set reaches a circuit's input" {
            let circuit =
                "OPENQASM 3;\ninclude \"stdgates.inc\";\ninput float w;\nqubit a;\nrx(w) a;"

            let loaded =
                loadWith (LoadOptions(Inputs = readOnlyDict [ "w", "1" ])) [ "c.qasm", circuit ]
                |> Frontend.set "w" "0.25"

            match (Array.last loaded.Program.Definitions[0].Body).Action with
            | Action.Call(_, [| { Form = Form.Number angle } |], _, _) -> Expect.equal angle 0.25 "angle"
            | _ -> failtest "no rotation"
        }
    ]

let private circuits =
    let onDevice (on: int[] | null) device =
        loadWith (LoadOptions(Device = "d.kik", On = on)) [ "jobs/cx.qasm", sparse; "d.kik", device ]

    testList "a circuit in place of a script" [
        test "it is one estimate, named after the file" {
            let program = (loadFiles [ "jobs/bell.qasm", sparse ]).Program

            Expect.equal
                [ for each in program.Experiments -> each.Name, each.Target.IsSome ]
                [ "bell", true ]
                "experiments"
        }
        test "a device without qubits sees the circuit's, and its experiments are left out" {
            let loaded =
                onDevice
                    [| 7; 4 |]
                    "device { noise damping(q) }\ngate cx c, t { cx c, t }\nestimate own { target = x q }"

            Expect.equal
                [ for each in loaded.Program.Experiments -> each.Name, each.Scope.Count ]
                [ "cx", 1 ]
                "experiments"

            Expect.equal loaded.Program.Physical [| 7; 4 |] "numbers"
        }
        test "--on chooses among the qubits of a device that declares its own" {
            Expect.equal (placed (onDevice [| 3; 0 |] "qubits q[4]")) [ [ 3 ]; [ 3; 0 ] ] "chosen"
            Expect.equal (placed (onDevice null "qubits q[4]")) [ [ 1 ]; [ 1; 2 ] ] "by number"
        }
    ]

let private calibrations =
    let withScript options text =
        (loadWith options [ "main.kik", text; "c.qasm", sparse; "toy.json", calibration ]).Program

    testList "calibration" [
        test "it describes the listed qubits, else the circuit's, else all" {
            let physical text =
                (withScript (LoadOptions()) text).Physical

            Expect.equal
                (physical "let first = 2\ncalibration \"toy.json\" on first .. 1 step -1\nqubits a, b")
                [| 2; 1 |]
                "listed"

            Expect.equal (physical "calibration \"toy.json\"\nimport \"c.qasm\" as c") [| 1; 2 |] "the circuit's"
            Expect.equal (physical "qubits a\ncalibration \"toy.json\"") [| 0; 1; 2 |] "all"
        }
        test "flags win over the script" {
            let program =
                withScript (LoadOptions(Calibration = "toy.json", On = [| 1; 0 |])) "calibration \"old.json\" on [1, 2]"

            Expect.equal program.Physical [| 1; 0 |] "numbers"
        }
        test "a circuit is played with the device's gates" {
            let program =
                (loadWith (LoadOptions(Calibration = "toy.json")) [ "c.qasm", sparse; "toy.json", calibration ]).Program

            Expect.containsAll program.Experiments[0].Scope.Keys [ "cx"; "cz"; "sx"; "h" ] "gates"
            Expect.isTrue program.HasUnits "units"
            Expect.isNonEmpty (load program.Calibration.Value.Script).Program.Devices "the script stands alone"
        }
    ]

[<Tests>]
let tests = testList "loading" [ uses; imports; circuits; calibrations ]
