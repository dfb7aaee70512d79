namespace Kik.Compiler

open Kik.Runtime

/// Rate · D[Operator], or only its anticommutator where it does not keep the trace.
[<ReferenceEquality>]
type internal Jump = {
    Rate: Amplitude
    Operator: Operator
    KeepsTrace: bool
    /// Its name in an error budget.
    Channel: string
}

/// A sum of jumps. Those of rate 0 stay, since they still name their qubits.
type internal Dissipator = Jump[]

module internal Dissipator =
    let ofOperator (channel: string) (keepsTrace: bool) (operator: Operator) : Dissipator = [|
        {
            Rate = Amplitude.one
            Operator = operator
            KeepsTrace = keepsTrace
            Channel = channel
        }
    |]

    let private rerated (change: Amplitude -> Amplitude) (dissipator: Dissipator) : Dissipator =
        dissipator |> Array.map (fun jump -> { jump with Rate = change jump.Rate })

    let scale (factor: Amplitude) (dissipator: Dissipator) : Dissipator =
        rerated (Amplitude.multiply factor) dissipator

    let dephasing (qubit: int) : Dissipator =
        ofOperator "dephasing" true (Operator.pauli Pauli.Z qubit)

    let damping (qubit: int) : Dissipator =
        ofOperator "damping" true (Operator.lowering qubit)

    let excitation (qubit: int) : Dissipator =
        ofOperator "excitation" true (Operator.raising qubit)

    let leakage (qubit: int) : Dissipator =
        ofOperator "leakage" false (Operator.lowering qubit)

    /// I/d ⊗ Tr ρ is the mean of P ρ P over all d² Pauli strings.
    let depolarizing (qubits: int[]) : Dissipator =
        let strings = 1 <<< (2 * qubits.Length)
        let named = QubitSet.ofSeq qubits
        let rate = Amplitude.ofFloat (1.0 / float strings)

        Array.init (strings - 1) (fun index -> {
            Rate = rate
            Operator = Operator.ofString named (PauliString.FromIndex(int64 index + 1L).Renumbered(fun j -> named[j]))
            KeepsTrace = true
            Channel = "depolarizing"
        })

    let choose (condition: Signal) (chosen: Dissipator) (otherwise: Dissipator) : Dissipator =
        // The operator too may be undefined where its branch is not taken.
        let only (pick: Amplitude -> Amplitude) (jump: Jump) =
            let guarded (part: OperatorPart) =
                if (Amplitude.tryConstant part.Weight).IsSome then
                    part
                else
                    { part with Weight = pick part.Weight }

            {
                jump with
                    Rate = pick jump.Rate
                    Operator = {
                        jump.Operator with
                            Parts = Array.map guarded jump.Operator.Parts
                    }
            }

        Array.append
            (Array.map (only (fun weight -> Amplitude.choose condition weight Amplitude.zero)) chosen)
            (Array.map (only (Amplitude.choose condition Amplitude.zero)) otherwise)

    let named (dissipator: Dissipator) : int[] =
        QubitSet.ofSeq (dissipator |> Array.collect _.Operator.Named)
