namespace Kik.Cli;

/// <summary>The command line is wrong, as opposed to the input that it names.</summary>
internal sealed class UsageException(string message) : Exception(message);
