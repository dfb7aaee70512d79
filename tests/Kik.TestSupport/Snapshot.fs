/// Compares text with a file in the checkout. With KIK_UPDATE_SNAPSHOTS=1 it rewrites the file instead.
module Kik.TestSupport.Snapshot

open System
open System.IO
open Expecto

let private updating =
    Environment.GetEnvironmentVariable "KIK_UPDATE_SNAPSHOTS" = "1"

/// `file` is relative to the root of the checkout.
let matches (file: string) (actual: string) =
    let path = Repository.path file
    let text = actual.ReplaceLineEndings "\n"

    if updating then
        Directory.CreateDirectory(Path.Combine(path, "..") |> Path.GetFullPath)
        |> ignore

        File.WriteAllText(path, text)
    elif File.Exists path then
        Expect.equal text (File.ReadAllText path) $"{file} is out of date; KIK_UPDATE_SNAPSHOTS=1 rewrites it"
    else
        failtest $"{file} is missing; KIK_UPDATE_SNAPSHOTS=1 writes it"
