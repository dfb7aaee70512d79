/// The bodies of the standard gates, each parsed and checked when it is first needed.
module internal Kik.Dsl.StandardDefinitions

open System.Collections.Concurrent
open Kik.Sources
open KikLang
open Kik.Dsl.Checked
open Kik.Dsl.Checking

let private build (gate: StandardGate) : Definition =
    let source = SourceText($"<standard gate {gate.Name}>", gate.Body)

    let name (text: string) : Syntax.Name = {
        Text = text
        Span = SourceSpan(source, 0, source.Text.Length)
    }

    let context = Context(false, IsStandardBody = true)

    let written: Syntax.Definition = {
        IsGate = true
        Name = name gate.Name
        Parameters = [| for parameter in gate.Parameters -> name parameter |]
        Qubits = [| for qubit in gate.Qubits -> name qubit |]
        Body = Parsing.Parser.statements source
    }

    let definition, _ = Definitions.infer context written true

    if context.Errors.Count > 0 then
        raise (KikException context.Errors)
    elif gate.StandsAlone then
        definition
    else
        {
            definition with
                Kind = DefinitionKind.Circuit
        }

let private built =
    ConcurrentDictionary<StandardGate, Definition> HashIdentity.Reference

let get (gate: StandardGate) : Definition =
    match built.TryGetValue gate with
    | true, known -> known
    | _ -> built.GetOrAdd(gate, build)
