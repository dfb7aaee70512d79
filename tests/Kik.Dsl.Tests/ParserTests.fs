module Kik.Dsl.Tests.ParserTests

open System.Globalization
open Expecto
open FsCheck.FSharp
open Kik.Dsl.Parsing
open Kik.Dsl.Syntax
open Kik.Dsl.Tests.InMemory
open Kik.Sources
open Kik.TestSupport

let private parse (text: string) =
    fst (Parser.value (SourceText("value", text)))

let private literal (text: string) =
    match (parse text).Form with
    | Form.Number literal -> literal
    | _ -> failtest $"{text} is no literal"

/// With a bracket around every operation.
let rec private shape (expr: Expr) : string =
    let all (separator: string) (parts: Expr seq) =
        parts |> Seq.map shape |> String.concat separator

    let symbol operator =
        List.zip [ Add; Subtract; Multiply; Divide; Remainder; Power ] [ "+"; "-"; "*"; "/"; "%"; "^" ]
        |> List.find (fst >> (=) operator)
        |> snd

    match expr.Form with
    | Form.Chain(first, rest) ->
        rest
        |> Array.fold (fun left (operator, right) -> $"({left} {symbol operator} {shape right})") (shape first)
    | Form.Negate inner -> $"(-{shape inner})"
    | Form.Not inner -> $"(not {shape inner})"
    | Form.Compare(_, left, right) -> $"({shape left} ? {shape right})"
    | Form.And parts -> "(" + all " and " parts + ")"
    | Form.Or parts -> "(" + all " or " parts + ")"
    | Form.Range(first, last, step) -> "(" + all " .. " [ first; last; yield! Option.toList step ] + ")"
    | Form.If(branches, otherwise) ->
        "(if "
        + all
            ", "
            (List.collect (fun (test, value) -> [ test; value ]) (List.ofArray branches)
             @ [ otherwise ])
        + ")"
    | Form.Name name -> name
    | _ -> expr.Span.Text

let private groups (text: string) (expected: string) =
    test $"{text} is {expected}" { Expect.equal (shape (parse text)) expected "grouping" }

let private precedence =
    testList "precedence" [
        groups "-a ^ 2" "(-(a ^ 2))"
        groups "a ^ -b ^ c * d" "((a ^ (-(b ^ c))) * d)"
        groups "a - b - c * d / e % f" "((a - b) - (((c * d) / e) % f))"
        groups "-a * b" "((-a) * b)"
        groups "pi / 4 / 35 ns * X(a)" "(((pi / 4) / 35 ns) * X(a))"
        groups "2 ns ^ 2" "(2 ns ^ 2)"
        groups "k % 2 .. n - 2 step 2" "((k % 2) .. (n - 2) .. 2)"
        groups "0..3" "(0 .. 3)"
        groups "not a == b and c or d" "(((not (a ? b)) and c) or d)"
        groups "if a then b else if c then d else e + 1" "(if a, b, c, d, (e + 1))"
        groups "2 * π" "(2 * pi)"
    ]

let private numbers =
    testList "numbers" [
        test "a unit is applied before rounding" {
            for text, value in
                [
                    "35 ns", 35e-9
                    "0.1 us", 1e-7
                    "4.35e2ps", 4.35e-10
                    "1.1 GHz", 1.1e9
                    "3 µs", 3e-6
                    ".5 ms", 5e-4
                ] do
                Expect.equal (literal text).Value value text
        }
        test "a literal is whole unless it has a fraction, a bare point or a unit" {
            let whole =
                [ "3"; "1e6"; "2.5e4"; "1.0"; "1e-3"; "2i"; "2 s" ]
                |> List.filter (fun text -> (literal text).IsWhole)

            Expect.equal whole [ "3"; "1e6"; "2.5e4" ] "whole"
        }
        Seeded.property
            "every float reads back from its shortest text"
            300
            (Gen.two (Gen.choose (0, 0x7FEFFFFF)))
            (fun (high, low) ->
                let value = System.BitConverter.Int64BitsToDouble((int64 high <<< 32) ||| int64 low)
                Expect.equal (literal (value.ToString("R", CultureInfo.InvariantCulture))).Value value "value")
        test "the culture does not matter" {
            let read () =
                CultureInfo.CurrentCulture <- CultureInfo "sv-SE"
                (literal "1.5e-1 ms").Value

            Expect.equal (Fuzz.onSmallStack read) 1.5e-4 "value"
        }
        test "a minus sign, micro sign and space pasted from a paper are read" {
            Expect.equal (literal "2e\u22121\u00A0\u03BCs").Value 2e-7 "value"
        }
        test "a script means the same in every encoding" {
            let text = "let größe = –2 µs # “grün”\r\n"

            let windows =
                System.Text.CodePagesEncodingProvider.Instance.GetEncoding 1252 |> nonNull

            for encoding in
                [
                    System.Text.Encoding.UTF8
                    System.Text.Encoding.Unicode
                    System.Text.Encoding.BigEndianUnicode
                    windows
                ] do
                let bytes = Array.append (encoding.GetPreamble()) (encoding.GetBytes text)

                match (Parser.script (SourceText.Decode("script.kik", bytes))).Declarations with
                | [| Declaration.Let {
                                         Name = name
                                         Value = {
                                                     Form = Form.Negate { Form = Form.Number number }
                                                 }
                                     } |] -> Expect.equal (name.Text, number.Value) ("größe", 2e-6) encoding.WebName
                | _ -> failtest $"misread in {encoding.WebName}"
        }
        refuses "NaN and Infinity are only names" [ "unknown-name"; "unknown-name" ] "let x = NaN + Infinity"
    ]

let private lines =
    testList "lines" [
        accepts
            "a statement goes on after an operator, a comma or ="
            "qubits a,\n b\nlet x =\n 1 + # one\n\n 2 *\n 3 /\n 4 -\n 5"
        accepts "a statement goes on inside brackets" "let xs = [\n 1\n , 2,\n]\nlet y = (xs[\n0\n]\n + 1)"
        accepts "a brace or else may open a line" "qubits a\ncircuit c\n{\n if true { x a }\n else\n { y a }\n}"
        accepts "semicolons and both kinds of comment" "qubits a;; // one\ncircuit c { x a; y a; } # two"
        accepts "a byte-order mark, tabs and every line end" "\uFEFFqubits\ta\r\nlet x = 1\rlet y = x\n"
        accepts "an empty file" ""
        refuses "a line that starts with an operator does not go on" [ "syntax" ] "let x = 1\n + 2"
        accepts "a unit on the next line is a gate" "qubits a\ncircuit c { let w = 1\n s a\n rx(w) a }"
    ]

let private names =
    testList "names" [
        accepts
            "names are Unicode letters, digits and _"
            "let θ_1 = 1; let T₂ = θ_1; let 𝜃 = T₂; let größe = 𝜃; let 量子 = größe"
        accepts
            "settings, their values and units are not reserved"
            """
            qubits target, s
            let order = 2; let shots = 100; let ns = 1; let pulse = 1; let readout = 0.1; let sweep = 1; let raw = 1
            let step = 2; let version = 1; let noise = 0.1; let error = 0.1; let sum = 1; let gates = 1
            circuit readout { s s; rx(ns * pulse * readout * sweep * noise * error * sum) target }
            circuit prepare { for k in 0 .. 4 step step { readout } }
            estimate order { target = readout; prepare = prepare; order = order; shots = shots
              readout = raw; inversion = gates }"""
        accepts "version 1 may come first" "# a comment\nversion 1\nqubits a"
    ]

let private recovery =
    testList "recovery" [
        refuses
            "each broken statement is reported"
            [ "syntax"; "syntax"; "unknown-name" ]
            "qubits a\ncircuit c {\n x a a\n rx(1 +) a; foo a\n}"
        refuses "a broken definition's name is not reported again" [ "syntax" ] "let T = 1 ** 2\nlet y = T"
        refuses
            "a broken head takes its block with it"
            [ "syntax" ]
            "qubits q\ngate g(a b) c {\n x c\n}\ncircuit d { g(1, 2) q }"
        refuses
            "an unclosed bracket ends with its line"
            [ "unclosed-bracket"; "wrong-type" ]
            "let x = (1 + 2\nlet y = x + true"
        refuses "a mistake inside a long list is one mistake" [ "syntax" ] "let xs = [1,\n a b,\n 3,\n 4]\nlet y = xs"
        refuses
            "a missing brace is one mistake"
            [ "unclosed-bracket" ]
            "qubits a\ncircuit c {\n for i in 0 .. 1 {\n x a\n}\nestimate e { target = c }"
        refuses
            "a dangling operator does not swallow the next line"
            [ "syntax" ]
            "let x = 1 +\nlet y = 2\nlet z = x + y"
        refuses
            "a loop from C is one mistake"
            [ "syntax" ]
            "qubits q[2]\ncircuit c { for (i = 0; i < 2; i++) { x q[i] } }"
        refuses
            "a broken drive is not also a missing one"
            [ "syntax" ]
            "qubits a\ncircuit c { pulse 1 { drive X(a) ** 2 } }"
        refuses "a broken target is not also a missing one" [ "syntax" ] "qubits a\nestimate e { target: x a }"
    ]

[<Tests>]
let tests = testList "parser" [ precedence; numbers; lines; names; recovery ]
