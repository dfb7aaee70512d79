namespace KikLang.FSharp

open System.Numerics
open Kik.Runtime
open KikLang
open MathNet.Numerics.LinearAlgebra

[<AutoOpen>]
module Matrices =
    [<Literal>]
    let private MostQubits = 6

    /// The target's IR and the number of qubits.
    let private lowered (program: KikProgram) : Kik.Runtime.Circuit * int =
        let experiment = (program.Select null)[0]
        let point = experiment.Point 0
        let count = point.Qubits.Count

        if count > MostQubits then
            let message =
                $"a unitary is made for at most {MostQubits} qubits, but this program has {count}"

            raise (
                KikException(Diagnostic.Error("too-large", experiment.Span, message).WithHint "Take a smaller part.")
            )

        point.Lower point.Target, count

    let private onRegister (size: int) (step: Step) (local: Complex[]) : Matrix<Complex> =
        let others = ~~~(step.Qubits |> Seq.sumBy (fun qubit -> 1 <<< qubit))

        let own =
            Array.init size (fun index ->
                step.Qubits
                |> Seq.mapi (fun at qubit -> ((index >>> qubit) &&& 1) <<< at)
                |> Seq.sum)

        let entry (row: int) (column: int) =
            if (row ^^^ column) &&& others = 0 then
                local[(own[row] <<< step.Qubits.Length) + own[column]]
            else
                Complex.Zero

        Matrix<Complex>.Build.Dense(size, size, System.Func<int, int, Complex> entry)

    let unitary (program: KikProgram) : Matrix<Complex> =
        let circuit, count = lowered program
        let propagators = Propagators()
        let size = 1 <<< count

        let product =
            (Matrix<Complex>.Build.DenseIdentity size, circuit.Ideal().Steps)
            ||> Seq.fold (fun before step ->
                (onRegister size step (propagators.Unitary step.Generator)).Multiply before)

        // A unit column has an entry of at least 1 / sqrt size.
        let large =
            product.Column(0).ToArray()
            |> Array.find (fun entry -> entry.Magnitude > 0.5 / sqrt (float size))

        product.Multiply(Complex.FromPolarCoordinates(1.0, -large.Phase))
