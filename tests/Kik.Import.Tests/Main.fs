module Kik.Import.Tests.Main

type private Marker = class end

let assembly () = typeof<Marker>.Assembly

[<EntryPoint>]
let main arguments =
    Kik.TestSupport.Runner.run [ assembly () ] arguments
