using System.IO.Hashing;
using Kik.Sources;
using KikLang;

namespace Kik.Experiments.Reports;

/// <summary>The command and the files that give a result again.</summary>
internal static class Provenance
{
    private const int LongestShown = 64 << 10;
    private const int MostFiles = 20;

    public static void Write(Page page, RunResult result)
    {
        if (result is { Program: { } program, Options: { } options })
        {
            Write(page, "run", program, options);
        }
        else if (result.Analysis is { } analysis)
        {
            WriteCommand(page, ["analyze", .. analysis.Arguments]);
            WriteFiles(page, [.. analysis.Files.Contents]);
        }
    }

    public static void Write(Page page, string verb, KikProgram program, RunOptions options)
    {
        IEnumerable<string> flags = program.LoadedWith.Flags().Concat(options.ResultFlags())
            .SelectMany(flag => flag.Value == "" ? [flag.Flag] : new[] { flag.Flag, flag.Value });
        WriteCommand(page, [verb, program.Source.Path, .. flags]);
        page.Folded(
            program.Source.Path, () => WriteText(page, program.Source.Text), isOpen: program.Source.Text.Length < 2000);
        WriteFiles(page, [.. program.Files.Contents.Where(file => file.Key != program.Source.Path)]);
    }

    private static void WriteCommand(Page page, IEnumerable<string> words)
    {
        page.Heading("To reproduce this");
        page.Code(string.Join(' ', words.Select(Markup.ShellWord).Prepend("kik")));
        page.Note($"Made by KikLang {typeof(Report).Assembly.GetName().Version?.ToString(3)}.");
    }

    /// <summary>Scripts and circuits in full. Data files, which can be large or binary, by size and hash.</summary>
    private static void WriteFiles(Page page, KeyValuePair<string, byte[]>[] files)
    {
        foreach ((string path, byte[] bytes) in files.Take(MostFiles))
        {
            if (Path.GetExtension(path).ToLowerInvariant() is ".kik" or ".qasm" or ".qasm2" or ".qasm3" or ".inc")
            {
                page.Folded(path, () => WriteText(page, SourceText.Decode(path, bytes).Text));
            }
            else
            {
                page.Note(
                    $"{path}: {Figures.Bytes(bytes.Length)}, XXH128 {Convert.ToHexStringLower(XxHash128.Hash(bytes))}");
            }
        }

        if (files.Length > MostFiles)
        {
            page.Note($"And {files.Length - MostFiles} more files.");
        }
    }

    private static void WriteText(Page page, string text)
    {
        page.Code(text[..Math.Min(text.Length, LongestShown)]);
        if (text.Length > LongestShown)
        {
            page.Note($"These are the first {LongestShown} of its {text.Length} characters.");
        }
    }
}
