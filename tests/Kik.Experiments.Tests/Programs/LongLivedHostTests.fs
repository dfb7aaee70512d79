module Kik.Experiments.Tests.LongLivedHostTests

open Expecto
open KikLang

// Optional parts of the grammar, present and absent. The JIT recompiles hot code, and must not change what it means.
let private script =
    "qubits a\ncircuit c(v) {\n  if v > 0 { x a } else { y a }\n  if v > 1 and v < 9 { rx(-v ^ 2) a }\n"
    + "  if v > 2 { x a } else if v > 3 { rz(if v > 4 then 1 else if v > 5 then 2 else 3) a }\n}"

[<Tests>]
let tests =
    test "a host can check one script ten thousand times" {
        for attempt in 1..10_000 do
            Expect.isEmpty (KikProgram.Check script) $"attempt {attempt}"
    }
