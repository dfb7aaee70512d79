namespace KikLang.FSharp

/// How `dotnet fsi` prints KikLang's values.
[<RequireQualifiedAccess>]
module Display =
    /// The text for a result, a program, a value of the language or a MathNet matrix; null for anything else, as
    /// `fsi.AddPrinter` expects.
    val text: value: obj -> string | null
