/// How the readers refuse their input.
module internal Kik.Import.Refusal

open Kik.Sources
open KikLang

let error (code: string) (span: SourceSpan) (message: string) (hint: string) : Diagnostic =
    Diagnostic.Error(code, span, message).WithHint hint

let at (code: string) (span: SourceSpan) (message: string) (hint: string) : 'Never =
    raise (KikException(error code span message hint))

let ofFile (code: string) (path: string) (message: string) (hint: string) : 'Never =
    raise (KikException(Diagnostic.Error(code, path, message).WithHint hint))

/// A piece of the input between backticks, cut short where it is long.
let quote (text: string) : string =
    let longest = 40

    let line =
        DiagnosticText.WithoutControls(text.Substring(0, min text.Length longest))

    if text.Length > longest then $"`{line}…`" else $"`{line}`"

/// "1 qubit", "2 qubits".
let count (number: int) (noun: string) : string = Figures.Counted(number, noun)
