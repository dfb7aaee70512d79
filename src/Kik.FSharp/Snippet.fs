namespace KikLang.FSharp

open System
open System.Collections.Generic
open System.Globalization
open System.Text
open Kik.Sources
open KikLang

/// How tightly an expression holds together.
type internal Tightness =
    | Sum = 0
    | Product = 1
    | Signed = 2
    | Whole = 3

/// A piece of .kik text. Joining shares the parts, so that a circuit built gate by gate takes linear time.
[<ReferenceEquality>]
type internal Snippet = {
    Text: string
    /// They follow the text.
    Parts: Snippet list
    Length: float
    /// How many qubits of the register it needs.
    Qubits: int
    Tightness: Tightness
}

[<CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Snippet =
    let refuse (code: string) (message: string) (hint: string) : 'Result =
        raise (KikException(Diagnostic.Error(code, "F#", message).WithHint hint))

    let text (text: string) : Snippet = {
        Text = text
        Parts = []
        Length = float text.Length
        Qubits = 0
        Tightness = Tightness.Whole
    }

    let empty: Snippet = text ""

    let join (parts: Snippet list) : Snippet = {
        empty with
            Parts = parts
            Length = parts |> List.sumBy _.Length
            Qubits = parts |> List.fold (fun most part -> max most part.Qubits) 0
    }

    let separated (separator: string) (parts: Snippet seq) : Snippet =
        let between = text separator

        match parts |> Seq.filter (fun part -> part.Length > 0.0) |> List.ofSeq with
        | [] -> empty
        | first :: rest -> join (first :: List.collect (fun part -> [ between; part ]) rest)

    let lines (parts: Snippet seq) : Snippet = separated "\n" parts

    let whole (value: int64) : Snippet =
        text (value.ToString CultureInfo.InvariantCulture)

    let list (values: int seq) : Snippet =
        join [ text "["; separated ", " (values |> Seq.map (int64 >> whole)); text "]" ]

    /// `suffix` is a unit after a space, `i`, or nothing.
    let number (suffix: string) (value: float) : Snippet =
        let digits = value.ToString("R", CultureInfo.InvariantCulture)

        if Double.IsFinite value then
            {
                text (digits + suffix) with
                    Tightness =
                        if Double.IsNegative value then
                            Tightness.Signed
                        else
                            Tightness.Whole
            }
        else
            refuse "not-finite" $"a number must be finite, but this is {digits}" "Look for a division by zero."

    let private atLeast (needed: Tightness) (inner: Snippet) : Snippet =
        if inner.Tightness >= needed then
            inner
        else
            join [ text "("; inner; text ")" ]

    let private operation (tightness: Tightness) (parts: Snippet list) : Snippet = {
        join parts with
            Tightness = tightness
    }

    let add (left: Snippet) (right: Snippet) : Snippet =
        operation Tightness.Sum [ left; text " + "; right ]

    let complex (value: Numerics.Complex) : Snippet =
        add (number "" value.Real) (number "i" value.Imaginary)

    let subtract (left: Snippet) (right: Snippet) : Snippet =
        operation Tightness.Sum [ left; text " - "; atLeast Tightness.Product right ]

    let multiply (left: Snippet) (right: Snippet) : Snippet =
        operation Tightness.Product [ atLeast Tightness.Product left; text " * "; atLeast Tightness.Product right ]

    let divide (left: Snippet) (right: Snippet) : Snippet =
        operation Tightness.Product [ atLeast Tightness.Product left; text " / "; atLeast Tightness.Signed right ]

    let negate (inner: Snippet) : Snippet =
        operation Tightness.Signed [ text "-"; atLeast Tightness.Whole inner ]

    let power (left: Snippet) (right: Snippet) : Snippet =
        operation Tightness.Signed [ atLeast Tightness.Whole left; text " ^ "; atLeast Tightness.Whole right ]

    let apply (name: string) (arguments: Snippet seq) : Snippet =
        join [ text (name + "("); separated ", " arguments; text ")" ]

    let block (head: Snippet list) (body: Snippet) : Snippet =
        lines [ join (head @ [ text " {" ]); body; text "}" ]

    /// A user's name stays a name, and cannot bring statements with it.
    let name (name: string) : Snippet =
        let isStatement = List.contains name Kik.Dsl.Words.statements

        if
            name <> ""
            && Kik.Dsl.Parsing.Characters.wordEnd name 0 = name.Length
            && not isStatement
        then
            text name
        else
            refuse
                "syntax"
                $"{Kik.Dsl.Words.quoted name} cannot be the name of a gate"
                "Use letters, digits and `_`, and no keyword."

    let path (path: string) : Snippet =
        if SourceText("", path).Plain.AsSpan().ContainsAny('"', '\n') then
            refuse
                "syntax"
                "a script cannot name a file whose path holds a double quote or a line end"
                "Rename the file."
        else
            text $"\"{path}\""

    let private flattened (whole: Snippet) : string =
        if whole.Length > float Limits.ScriptCharacters then
            refuse
                "file-too-large"
                $"as a script this is longer than the limit of {Limits.ScriptCharacters >>> 20} Mi characters"
                "Use `repeat` for what repeats."

        let written = StringBuilder()
        let pending = Stack [ whole ]

        while pending.Count > 0 do
            let next = pending.Pop()
            written.Append next.Text |> ignore
            List.iter pending.Push (List.rev next.Parts)

        written.ToString()

    /// With its blocks indented.
    let render (whole: Snippet) : string =
        let indent (depth: int) (line: string) =
            let own = if line = "}" then depth - 1 else depth
            String(' ', 2 * Math.Clamp(own, 0, 10)) + line, (if line.EndsWith '{' then own + 1 else own)

        (flattened whole).Split '\n'
        |> Array.mapFold indent 0
        |> fst
        |> String.concat "\n"
