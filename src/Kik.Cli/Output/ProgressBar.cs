using System.Runtime.InteropServices;
using Spectre.Console;

namespace Kik.Cli;

/// <summary>A bar that appears only once work has taken a second, and is gone when it ends.</summary>
internal sealed class ProgressBar : IProgress<double>
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Redraw = TimeSpan.FromMilliseconds(100);

    private double share;

    public static T Around<T>(Func<IProgress<double>, T> work, TextWriter error)
    {
        ProgressBar bar = new();
        Task<T> task = Task.Factory.StartNew(
            () => work(bar), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        if (Task.WaitAny([task], Patience) < 0)
        {
            bar.ShowUntil(task, error);
        }

        return task.GetAwaiter().GetResult();
    }

    public void Report(double value) => Volatile.Write(ref share, value);

    private void ShowUntil(Task work, TextWriter error)
    {
        bool isPlain = Environment.GetEnvironmentVariable("NO_COLOR") is { Length: > 0 };
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(error),
            Ansi = AnsiSupport.Yes,
            Interactive = InteractionSupport.Yes,
            ColorSystem = isPlain ? ColorSystemSupport.NoColors : ColorSystemSupport.Detect,
        });

        // Ctrl-C ends the process at once, and must not leave the cursor hidden.
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => console.Cursor.Show());
        console.Progress()
            .AutoClear(true)
            .AutoRefresh(false)
            .Columns(new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn())
            .Start(display =>
            {
                ProgressTask line = display.AddTask("working", maxValue: 1);
                do
                {
                    // A full bar would stop the clock while the last steps still run.
                    line.Value = Math.Min(Volatile.Read(ref share), 0.99);
                    display.Refresh();
                }
                while (Task.WaitAny([work], Redraw) < 0);
            });
    }
}
