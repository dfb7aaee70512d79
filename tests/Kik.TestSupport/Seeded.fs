/// FsCheck properties that try the same cases on every run.
module Kik.TestSupport.Seeded

open Expecto
open FsCheck
open FsCheck.FSharp

let property (name: string) (cases: int) (generator: Gen<'Case>) (check: 'Case -> unit) =
    testCase name (fun () ->
        let config =
            Config.QuickThrowOnFailure.WithMaxTest(cases).WithReplay(2718UL, 31415UL).WithQuietOnSuccess(true)

        Check.One(config, Prop.forAll (Arb.fromGen generator) check))
