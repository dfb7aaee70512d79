/// Files of the checkout, and scratch folders.
module Kik.TestSupport.Repository

open System
open System.IO

let root = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", ".."))

let path (relative: string) = Path.Combine(root, relative)

/// Gives `action` an empty folder, and removes it afterwards.
let withScratchFolder action =
    let folder = Directory.CreateTempSubdirectory "kik-test-"

    use _ = {
        new IDisposable with
            member _.Dispose() = folder.Delete true
    }

    action folder.FullName
