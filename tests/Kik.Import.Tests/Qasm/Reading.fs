/// Reads OpenQASM text for the tests.
module internal Kik.Import.Tests.Reading

open System.Globalization
open Kik.Import
open Kik.Sources
open Kik.TestSupport

let private standardGates =
    readOnlyDict [
        for name, angles, matrix in Matrices.standard ->
            name,
            ({
                Angles = angles
                Qubits = Matrices.qubitCount (matrix (Array.zeroCreate angles))
            }
            : GateShape)
    ]

let readSource files inputs source =
    let bytes = [ for name, text in files -> name, Inputs.utf8 text ]

    OpenQasm.read
        (SourceFiles(Inputs.resolver bytes))
        {
            StandardGates = standardGates
            Inputs = readOnlyDict inputs
        }
        source

let readWith files inputs (text: string) =
    readSource files inputs (SourceText("circuit.qasm", text))

let read = readWith [] []

let version2 (body: string) =
    "OPENQASM 2.0;\ninclude \"qelib1.inc\";\n" + body

let version3 (body: string) =
    "OPENQASM 3.0;\ninclude \"stdgates.inc\";\n" + body

/// The operations on one line, such as `h 0; rz(0.5) 1; own[x 0] 2`.
let rec listed (operations: ImportedOperation array) : string =
    let number (value: float) =
        value.ToString("G6", CultureInfo.InvariantCulture)

    let commas (items: string seq) = String.concat "," items

    let head name (angles: float array) =
        if angles.Length = 0 then
            name
        else
            $"{name}({commas (Seq.map number angles)})"

    let on (qubits: int array) = " " + commas (Seq.map string qubits)

    operations
    |> Array.map (function
        | ImportedOperation.Standard(name, angles, qubits, _) -> head name angles + on qubits
        | ImportedOperation.Defined(gate, qubits, _) -> $"{head gate.Name gate.Angles}[{listed gate.Body}]{on qubits}"
        | ImportedOperation.Inverse(body, _) -> $"inverse[{listed body}]"
        | ImportedOperation.Delay(seconds, qubits, _) -> head "delay" [| seconds * 1e9 |] + on qubits
        | ImportedOperation.Barrier(qubits, _) -> "barrier" + on qubits)
    |> String.concat "; "

let rec private evolve (place: int -> int) (before: Matrices.Unitary) (operation: ImportedOperation) =
    match operation with
    | ImportedOperation.Standard(name, angles, qubits, _) ->
        let _, _, matrix =
            Matrices.standard |> List.find (fun (known, _, _) -> known = name)

        Matrices.apply (matrix angles) (Array.map place qubits) before
    | ImportedOperation.Defined(gate, qubits, _) -> Array.fold (evolve (Array.get qubits >> place)) before gate.Body
    | ImportedOperation.Inverse(body, _) ->
        (Array.fold (evolve place) (Matrices.identity before.RowCount) body).ConjugateTranspose()
        * before
    | _ -> before

/// What the circuit does to the columns of `states`.
let applied (states: Matrices.Unitary) (text: string) =
    Array.fold (evolve id) states (read text).Operations
