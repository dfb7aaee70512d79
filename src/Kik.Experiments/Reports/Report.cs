using Kik.Experiments;
using Kik.Experiments.Reports;

namespace KikLang;

/// <summary>
/// A result as a page, as plots and as a table. It is drawn when first asked for, and any number of threads may share
/// it.
/// </summary>
/// <example><code>
/// Report.Of(KikProgram.Load("ghz.kik").Run()).WriteHtml("ghz.html");
/// </code></example>
public sealed class Report
{
    private readonly Lazy<Page> page;
    private readonly Func<string> table;

    private Report(Func<Page> draw, Func<string> table) =>
        (page, this.table) = (new(() => Workers.OnDeepStack(draw)), table);

    /// <summary>Every plot of the page, in its order.</summary>
    public IReadOnlyList<Plot> Plots => page.Value.Plots;

    /// <summary>The report of a simulation, or of an analysis of counts.</summary>
    public static Report Of(RunResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return new Report(() => RunPage.Of(result), () => ResultTable.Of(result));
    }

    /// <summary>The report of an error budget.</summary>
    public static Report Of(BudgetResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return new Report(() => BudgetPage.Of(result), () => ResultTable.Of(result));
    }

    /// <summary>One page that holds its plots, loads nothing and runs no script.</summary>
    public string ToHtml() => page.Value.Html;

    /// <summary>A table with one row for each point, or for each term of a budget.</summary>
    public string ToCsv() => table();

    /// <summary>Writes <see cref="ToHtml"/> to a file, whole or not at all.</summary>
    /// <exception cref="KikException">The file cannot be written.</exception>
    public void WriteHtml(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        OutputFile.WriteText(path, ToHtml());
    }

    /// <summary>Writes <see cref="ToCsv"/> to a file, whole or not at all.</summary>
    /// <exception cref="KikException">The file cannot be written.</exception>
    public void WriteCsv(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        OutputFile.WriteText(path, ToCsv());
    }

    /// <summary>Writes each of the <see cref="Plots"/> into a folder, which is created if it is missing.</summary>
    /// <exception cref="KikException">A file cannot be written.</exception>
    public void WritePlots(string folder)
    {
        ArgumentNullException.ThrowIfNull(folder);
        foreach (Plot plot in Plots)
        {
            OutputFile.WriteText(Path.Combine(folder, plot.FileName), plot.Svg);
        }
    }

    /// <summary>The page's title.</summary>
    public override string ToString() => page.Value.Title;
}
