module Kik.FSharp.Tests.Main

let assembly () =
    System.Reflection.Assembly.GetExecutingAssembly()

[<EntryPoint>]
let main arguments =
    Kik.TestSupport.Runner.run [ assembly () ] arguments
