using System.CommandLine;
using Kik.Experiments;
using Kik.Sources;
using KikLang;

namespace Kik.Cli;

internal sealed class NewCommand : Verb
{
    private readonly Argument<string> file = new("FILE")
    {
        Description = "The script to create.",
        DefaultValueFactory = _ => "experiment.kik",
    };

    public NewCommand(Terminal terminal)
        : base(terminal, "new", "Write a commented script to start from.", "kik new bell.kik") => Add(file);

    protected override int Execute(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(file);
        if (name.StartsWith('-'))
        {
            throw new UsageException($"`{name}` is no flag of this command.");
        }

        string path = Path.HasExtension(name) ? name : name + ".kik";
        if (Path.Exists(path))
        {
            throw new KikException(Diagnostic
                .Error("file-exists", path, "this file exists already, and is left as it is")
                .WithHint("Give another name: `kik new NAME`."));
        }

        using Stream starter = typeof(NewCommand).Assembly.GetManifestResourceStream("starter.kik")!;
        OutputFile.Write(path, starter.CopyTo);
        string quoted = path.Contains(' ') ? $"\"{path}\"" : path;
        return Print(
            parsed,
            () => JsonText.Document("kik-new/1", json => json.WriteString("file", path)),
            () => $"Wrote {path}. Run it with: kik run {quoted}",
            warnings: []);
    }
}
