module Kik.Dsl.Tests.LimitTests

open Expecto
open Kik.Dsl.Tests.InMemory
open Kik.Sources
open Kik.TestSupport

let private ends (name: string) (codes: string list) (text: unit -> string) =
    test name { Expect.equal (Fuzz.onSmallStack (fun () -> codesOf (fun () -> load (text ())))) codes "codes" }

let private wrapped (depth: int) (before: string) (inner: string) (after: string) =
    String.replicate depth before + inner + String.replicate depth after

let private lines (count: int) (line: int -> string) =
    String.concat "\n" (List.init count line)

let private nestings = [
    "brackets", fun depth -> "let x = " + wrapped depth "(" "1" ")"
    "polynomials", fun depth -> "let x = " + wrapped (depth / 2) "1 + 2 * (" "1" ")"
    "calls", fun depth -> "let x = " + wrapped (depth - 1) "sin(" "1" ")"
    "minus signs", fun depth -> "let x = " + wrapped depth "-" "1" ""
    "powers", fun depth -> "let x = " + wrapped depth "1 ^ " "1" ""
    "denials", fun depth -> "let x = " + wrapped depth "not " "true" ""
    "conditions", fun depth -> "let x = " + wrapped depth "if true then " "1" " else 2"
    "blocks", fun depth -> "qubits a\ncircuit c { " + wrapped (depth - 1) "if true { " "x a" " }" + " }"
    "inverses", fun depth -> "qubits a\ncircuit c { " + wrapped (depth - 1) "inverse " "x a" "" + " }"
]

[<Tests>]
let tests =
    testList "limits" [
        for name, text in nestings do
            ends $"{name} nest up to the limit" [] (fun () -> text Limits.Nesting)
            ends $"ten thousand {name} are refused" [ "nesting-too-deep" ] (fun () -> text 10_000)

        ends "ten thousand indices are refused" [ "nesting-too-deep" ] (fun () ->
            "let x = [1]" + String.replicate 10_000 "[0]")
        ends "a long sum is not nested" [] (fun () -> "let x = 0" + String.replicate 20_000 " + 0 - 1")
        ends "a long condition is not nested" [] (fun () ->
            "let x = true" + String.replicate 10_000 " and true or false")
        ends "a long `else if` is not nested" [] (fun () ->
            "let x = "
            + String.replicate 5000 "if false then 1 else "
            + "2\ncircuit c { "
            + String.replicate 5000 "if false {} else "
            + "{} }")
        ends "many blank and comment lines need no stack" [] (fun () -> String.replicate 100_000 " # c\n;")
        ends "a long broken statement needs no stack" [ "syntax" ] (fun () ->
            "let x = ? " + String.replicate 100_000 "[a] ")
        ends "definitions that double are checked in linear time" [] (fun () ->
            "let f0(x) = x + 1\n"
            + lines 2000 (fun k -> $"let f{k + 1}(x) = f{k}(f{k}(x)) / 2"))
        ends "types that double are refused" [ "too-intricate" ] (fun () ->
            "let f0(x) = [x]\n" + lines 60 (fun k -> $"let f{k + 1}(x) = f{k}(f{k}(x))"))
        ends "ever deeper params are refused" [ "too-intricate" ] (fun () ->
            "param x0 = 1\n" + lines 5000 (fun k -> $"param x{k + 1} = [x{k}]"))
        ends "an endless product of unknown units is refused" [ "too-intricate" ] (fun () ->
            "let x = 0" + String.replicate 5000 " * 0")
        ends "the list of syntax errors has an end" (List.replicate Limits.Diagnostics "syntax") (fun () ->
            String.replicate 5000 "?\n")
        ends "the list of type errors has an end" (List.replicate Limits.Diagnostics "wrong-type") (fun () ->
            String.replicate 5000 "let x = 1 + true\n")
    ]
