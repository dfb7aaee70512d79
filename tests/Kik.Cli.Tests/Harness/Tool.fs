/// Runs `kik`, in this process or as one of its own.
module Kik.Cli.Tests.Tool

open System
open System.Diagnostics
open System.IO
open System.Text.Json.Nodes
open Expecto
open Kik.Cli
open Kik.TestSupport

type Outcome = {
    Code: int
    Out: string
    Error: string
}

let run (arguments: string list) =
    use output = new StringWriter(NewLine = "\n")
    use error = new StringWriter(NewLine = "\n")
    use terminal = new Terminal(output, error, false)
    let code = KikTool.Run(List.toArray arguments, terminal)

    {
        Code = code
        Out = output.ToString()
        Error = error.ToString()
    }

let commands () =
    use terminal = new Terminal(TextWriter.Null, TextWriter.Null, false)
    KikTool.Commands terminal

/// The standard output of a command that must succeed.
let output arguments =
    let outcome = run arguments
    Expect.equal outcome.Code 0 $"exit code, with {outcome.Error}"
    outcome.Out

let json arguments =
    JsonNode.Parse(output (arguments @ [ "--json" ])) |> nonNull

/// Follows a path such as "experiments/0/name".
let at (path: string) (node: JsonNode) =
    let child (parent: JsonNode) (step: string) =
        let found =
            if Char.IsDigit step[0] then
                parent[int step]
            else
                parent[step]

        match found with
        | null -> failtest $"the JSON has no {step} on the way to {path}"
        | present -> present

    path.Split '/' |> Array.fold child node

let numberAt path node = (at path node).GetValue<float>()

let example name = Repository.path $"examples/{name}"

/// Gives `action` the path of a scratch file with this text.
let withScript (text: string) action =
    Repository.withScratchFolder (fun folder ->
        let path = Path.Combine(folder, "script.kik")
        File.WriteAllText(path, text)
        action path)

/// The words that start `kik`: the binary that KIK_BINARY names, or else this build.
let command =
    match Environment.GetEnvironmentVariable "KIK_BINARY" with
    | null -> [ "dotnet"; Path.Combine(AppContext.BaseDirectory, "kik.dll") ]
    | binary -> [ binary ]

let start (folder: string) (environment: (string * string) list) (words: string list) =
    let info =
        ProcessStartInfo(words.Head, words.Tail, WorkingDirectory = folder, RedirectStandardInput = true)

    info.RedirectStandardOutput <- true
    info.RedirectStandardError <- true

    for name, value in environment do
        info.Environment[name] <- value

    let started = Process.Start info |> nonNull
    started.StandardInput.Close()
    started

/// Runs a process to its end. One that hangs is killed, and fails the test.
let spawn folder environment words =
    use child = start folder environment words
    let output = child.StandardOutput.ReadToEndAsync()
    let error = child.StandardError.ReadToEndAsync()

    if not (child.WaitForExit(TimeSpan.FromMinutes 3.0)) then
        child.Kill true
        failtest $"""hung: {String.concat " " words}"""

    {
        Code = child.ExitCode
        Out = output.Result
        Error = error.Result
    }
