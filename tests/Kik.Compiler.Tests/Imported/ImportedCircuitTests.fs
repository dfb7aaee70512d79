module Kik.Compiler.Tests.ImportedCircuitTests

open Expecto
open Kik.Compiler.Tests.IdealGates
open Kik.Dsl
open Kik.Import.Tests.Matrices

let private expectImported (head: string) (values: float array) (gate: Unitary) =
    let qubits = [| 0 .. qubitCount gate - 1 |]
    let text = $"OPENQASM 3; qubit[{qubits.Length}] q; {call head values qubits};"
    expect ((Scripts.loadWith (LoadOptions()) [ ("test.qasm", text) ]).Experiments[0].Point 0) gate qubits head

[<Tests>]
let tests =
    testList "imported gates" [
        test "every standard gate of the language is known to the importer's tests" {
            let known = [ for name, _, _ in standard @ vendors -> name ]
            Expect.isEmpty (StandardGates.all |> List.map _.Name |> List.except known) "unknown"
        }

        test "each gate of each vendor compiles to its matrix" {
            for name, count, matrix in standard @ vendors do
                expectImported name angles[.. count - 1] (matrix angles)
        }

        test "each modifier compiles to its matrix" {
            for name, count, matrix in standard @ vendors do
                let gate, values = matrix angles, angles[.. count - 1]

                if qubitCount gate <= 2 then
                    expectImported $"ctrl @ {name}" values (controlled gate)

                    expectImported
                        $"negctrl @ inv @ {name}"
                        values
                        (gate.Inverse().DiagonalStack(identity gate.RowCount))

                    expectImported $"pow(-2) @ {name}" values (gate.Inverse().Power 2)

                if qubitCount gate = 1 then
                    expectImported $"pow(2) @ ctrl(2) @ pow(0.5) @ {name}" values (controlled (controlled gate))
        }
    ]
