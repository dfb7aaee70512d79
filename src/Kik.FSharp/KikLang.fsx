// The package holds this as content/KikLang.fsx, which fsi runs on `#r "nuget: KikLang"`.
module KikLangPrinters

fsi.AddPrinter<obj>(fun value -> KikLang.FSharp.Display.text value)
