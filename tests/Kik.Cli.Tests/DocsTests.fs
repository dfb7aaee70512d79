/// Runs the manual's code, so that stale docs fail the build.
module Kik.Cli.Tests.DocsTests

open System
open System.CommandLine
open System.CommandLine.Parsing
open System.IO
open System.Text.RegularExpressions
open Expecto
open Kik.Cli
open Kik.TestSupport
open KikLang

let private pages =
    [ "README.md"; "CONTRIBUTING.md" ]
    @ [
        for page in Directory.GetFiles(Repository.path "docs", "*.md") -> $"docs/{Path.GetFileName page}"
    ]
    |> List.sort

let private read page = File.ReadAllText(Repository.path page)

let private fence =
    Regex(@"^```(?<language>\w+) ?(?<file>\S*)\n(?<code>.*?)^```$", RegexOptions.Multiline ||| RegexOptions.Singleline)

let private blocks language page = [
    for block in fence.Matches(read page) do
        if block.Groups["language"].Value = language then
            block.Groups["file"].Value, block.Groups["code"].Value
]

let private argumentsOf (line: string) =
    Regex.Match(line, @"(?:^|\s)kik (.*?)(?:\s+[#>|].*)?$").Groups[1].Value
    |> CommandLineParser.SplitCommandLine
    |> List.ofSeq

/// The page, with what each `$ kik …` of its console blocks prints today.
let private withTranscripts page folder =
    Directory.CreateSymbolicLink(Path.Combine(folder, "examples"), Repository.path "examples")
    |> ignore

    for file, code in blocks "kik" page |> List.filter (fun (file, _) -> file <> "") do
        File.WriteAllText(Path.Combine(folder, file), code)

    let transcript (line: string) =
        let outcome = Tool.spawn folder [] (Tool.command @ argumentsOf line)
        $"{line}\n{outcome.Out}{outcome.Error}"

    let rewrite (block: Match) =
        let typed =
            block.Groups["code"].Value.Split '\n' |> Array.filter _.StartsWith("$ kik ")

        if block.Groups["language"].Value = "console" then
            $"""```console{"\n"}{typed |> Array.map transcript |> String.concat ""}```"""
        else
            block.Value

    fence.Replace(read page, MatchEvaluator rewrite)

let private reference (verb: Command) (examples: string seq) =
    let cell (text: string | null) = (nonNull text).Replace("|", "\\|")

    [
        $"## kik {verb.Name}\n\n{verb.Description}\n\n```sh"
        yield! examples
        "```\n\n| Argument | Meaning |\n|---|---|"
        for argument in verb.Arguments do
            $"| `{cell argument.Name}` | {cell argument.Description} |"
        for flag in verb.Options do
            let usage = $"{flag.Name} {flag.HelpName}".Trim()
            $"| `{cell usage}` | {cell flag.Description} |"
        ""
    ]

let private squeezed (code: string) = Regex.Replace(code, @"\s+", "")

let private anchorsOf (file: string) = [
    for heading in Regex.Matches(File.ReadAllText file, @"^#+ (.*)$", RegexOptions.Multiline) ->
        Regex.Replace(heading.Groups[1].Value.ToLowerInvariant(), @"[^\w\- ]", "").Replace(' ', '-')
]

let private testsOf page = [
    for index, (_, code) in List.indexed (blocks "kik" page) do
        test $"script {index + 1} passes the checker" {
            let errors =
                KikProgram.Check(code, null, Tool.example "page.kik")
                |> Seq.filter (fun found -> found.Severity = Severity.Error)

            Expect.equal (String.Join("\n", errors)) "" code
        }

    for index, (_, code) in List.indexed (blocks "sh" page) do
        let lines =
            code.Replace("\\\n", " ").Split '\n'
            |> Array.filter (fun line -> not (line.StartsWith '#'))

        for number, arguments in
            lines
            |> Array.map argumentsOf
            |> Array.filter (List.isEmpty >> not)
            |> Array.indexed do
            test $"command {index + 1}-{number + 1} uses flags that exist" {
                Expect.isEmpty ((Tool.commands ()).Parse(List.toArray arguments).Errors) (String.concat " " arguments)
            }

    for index, (_, code) in List.indexed (blocks "csharp" page) do
        test $"C# block {index + 1} is part of the example that CI runs" {
            Expect.stringContains (squeezed (read "examples/embedding/Program.cs")) (squeezed code) code
        }

    if not (blocks "console" page).IsEmpty then
        test "its transcripts are what kik prints" {
            Repository.withScratchFolder (withTranscripts page) |> Snapshot.matches page
        }

    for target in
        Regex.Matches(read page, @"\]\((?!http)([^)]+)\)")
        |> Seq.map _.Groups[1].Value
        |> Seq.distinct do
        test $"the link to {target.Replace('.', '_')} leads somewhere" {
            let parts = target.Split '#'
            let here = Repository.path page

            let file =
                if parts[0] = "" then
                    here
                else
                    Path.GetFullPath(Path.Combine(here, "..", parts[0]))

            Expect.isTrue (Path.Exists file) file

            if parts.Length > 1 then
                Expect.contains (anchorsOf file) parts[1] "the heading"
        }
]

[<Tests>]
let tests =
    testList "docs" [
        for page in pages do
            testList (page.Replace('.', '_')) (testsOf page)

        test "the command reference is that of the commands" {
            let page = read "docs/cli.md"

            [
                page[.. page.IndexOf("\n## kik ", StringComparison.Ordinal) - 1]
                for verb in (Tool.commands ()).Subcommands |> Seq.cast<Verb> do
                    yield! reference verb verb.Examples
            ]
            |> String.concat "\n"
            |> Snapshot.matches "docs/cli.md"
        }

        test "the README lists every page" {
            for page in pages |> List.except [ "README.md" ] do
                Expect.stringContains (read "README.md") $"]({page})" page
        }
    ]
