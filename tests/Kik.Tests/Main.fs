/// Runs every test project in one process.
module Kik.Tests.Main

[<EntryPoint>]
let main arguments =
    Kik.TestSupport.Runner.run
        [
            Kik.Sources.Tests.Main.assembly ()
            Kik.Import.Tests.Main.assembly ()
            Kik.Dsl.Tests.Main.assembly ()
            Kik.Compiler.Tests.Main.assembly ()
            Kik.Runtime.Tests.Main.assembly ()
            Kik.Analysis.Tests.Main.assembly ()
            Kik.Experiments.Tests.Main.assembly ()
            Kik.FSharp.Tests.Main.assembly ()
            Kik.Cli.Tests.Main.assembly ()
        ]
        arguments
