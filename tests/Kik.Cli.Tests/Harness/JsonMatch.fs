/// Checks that JSON still holds every field of an expected document. It may have gained others.
module Kik.Cli.Tests.JsonMatch

open System.Text.Json
open System.Text.Json.Nodes
open Expecto
open Kik.TestSupport

/// `tolerance` takes a number's path and its expected value.
let rec holds
    (tolerance: string -> float -> float)
    (path: string)
    (expected: JsonNode | null)
    (actual: JsonNode | null)
    =
    match expected, actual with
    | null, null -> ()
    | null, _
    | _, null -> failtest $"{path}: expected {expected}, got {actual}"
    | wanted, got ->
        match wanted, got with
        | (:? JsonObject as fields), (:? JsonObject as found) ->
            for field in fields do
                Expect.isTrue (found.ContainsKey field.Key) $"{path} has the field {field.Key}"
                holds tolerance $"{path}.{field.Key}" field.Value found[field.Key]
        | (:? JsonArray as items), (:? JsonArray as found) ->
            Expect.equal found.Count items.Count $"{path}: length"

            items
            |> Seq.iteri (fun index item -> holds tolerance $"{path}[{index}]" item found[index])
        | _ when wanted.GetValueKind() = JsonValueKind.Number ->
            let number = wanted.GetValue<float>()
            Close.number (tolerance path number) (got.GetValue<float>()) number path
        | _ -> Expect.equal (got.ToJsonString()) (wanted.ToJsonString()) path
