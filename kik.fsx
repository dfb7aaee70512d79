// Starts KikLang in `dotnet fsi` from this checkout: run `dotnet build` once, then `#load "kik.fsx"`. See docs/fsi.md.
#I "artifacts/fsi"
#r "MathNet.Numerics.dll"
#r "Kik.Sources.dll"
#r "Kik.Analysis.dll"
#r "Kik.Experiments.dll"
#r "Kik.FSharp.dll"
#load "src/Kik.FSharp/KikLang.fsx"
