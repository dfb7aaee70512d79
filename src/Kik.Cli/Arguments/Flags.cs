using System.CommandLine;
using System.Globalization;

namespace Kik.Cli;

/// <summary>The kinds of flag that commands share. A value that does not fit is wrong usage.</summary>
internal static class Flags
{
    public static void AddAll(this Command command, params Option[] options) => Array.ForEach(options, command.Add);

    public static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    public static Option<string> Text(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    /// <summary>A whole number within limits. It may be written as <c>1e6</c>.</summary>
    public static Option<long?> Whole(string name, long least, long most, string description) => Parsed(
        name, "N", description, $"a whole number from {least} to {most}", text => Integer(text, least, most));

    /// <summary>A share between 0 and 1, written as <c>5%</c> or <c>0.05</c>.</summary>
    public static Option<double?> Share(string name, string helpName, string description) => Parsed<double>(
        name, helpName, description, "a number between 0 and 1, or a percentage such as 5%",
        text => Real(text.TrimEnd('%')) / (text.EndsWith('%') ? 100 : 1) is > 0 and < 1 and var share ? share : null);

    /// <summary>
    /// A size such as <c>8GiB</c>, <c>8G</c> or <c>500MB</c>, in bytes. All units are powers of 1024.
    /// </summary>
    public static Option<long?> Bytes(string name, string description) => Parsed(
        name, "8GiB", description, "a size such as 8GiB or 500MiB", text =>
        {
            string size = text.ToUpperInvariant().TrimEnd('B').TrimEnd('I');
            int unit = size.Length == 0 ? -1 : "KMGT".IndexOf(size[^1]);
            return unit >= 0 && Real(size[..^1]) * Math.Pow(1024, unit + 1) is >= 1 and < 1e18 and var bytes
                ? (long)bytes
                : (long?)null;
        });

    /// <summary>One of a few words.</summary>
    public static Option<T?> Choice<T>(string name, string description, params (string Word, T Value)[] choices)
        where T : struct
    {
        string words = string.Join('|', choices.Select(choice => choice.Word));
        return Parsed(name, words, description, $"one of {words}", text =>
            choices.Where(choice => choice.Word == text).Select(choice => (T?)choice.Value).FirstOrDefault());
    }

    public static long? Integer(string text, long least, long most) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number)
        && decimal.IsInteger(number) && number >= least && number <= most ? (long)number : null;

    public static double? Real(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;

    public static Option<T?> Parsed<T>(
        string name, string helpName, string description, string needed, Func<string, T?> parse)
        where T : struct => new(name)
        {
            HelpName = helpName,
            Description = description,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = argument =>
            {
                string text = argument.Tokens[0].Value;
                T? value = parse(text);
                if (value is null)
                {
                    argument.AddError($"{name} needs {needed}, but got `{text}`.");
                }

                return value;
            },
        };
}
