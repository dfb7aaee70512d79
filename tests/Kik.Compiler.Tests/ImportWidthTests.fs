module Kik.Compiler.Tests.ImportWidthTests

open Expecto
open Kik.Compiler.Tests.Scripts
open Kik.Dsl

[<Tests>]
let tests =
    test "a circuit that is wider than the program is one mistake" {
        let files = [
            "main.kik", "qubits a\nimport \"c.qasm\" as c\nestimate e { target = c }"
            "c.qasm", "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[4];\nh q[1];\ncx q[1], q[3];\nx q[2];"
        ]

        let error =
            diagnosticsOf (loadWith (LoadOptions()) files).Validate |> List.exactlyOne

        Expect.equal (error.File, error.Line.Value) ("main.kik", 2) "place"
        Expect.stringContains error.Message "needs 4 qubits" "message"
    }
