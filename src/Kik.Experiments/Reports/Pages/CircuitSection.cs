using Kik.Compiler;
using Kik.Runtime;
using KikLang;

namespace Kik.Experiments.Reports;

/// <summary>
/// What the model shows of an experiment's first point: its timetables, and where its noise comes from.
/// </summary>
internal static class CircuitSection
{
    public static void Write(Page page, KikProgram program, RunOptions options, ExperimentResult experiment)
    {
        PointJob job = new(program.Select(experiment.Name)[0], 0, options);
        string where = experiment.Points.Count > 1 ? $" at {ParamText.Of(job.Point.Params)}" : "";

        // The run has already found the budget's sum, so its parts are within reach too.
        if (experiment.Points[0] is EstimateResult { Exact.FirstOrder: > 0 } && BudgetOf(job) is { } budget)
        {
            page.Subheading($"Where the noise comes from{where}");
            BudgetPage.WriteParts(page, budget, suffix: "");
        }

        WriteTimetables(page, job.Experiment.Name, job.Point, where);
    }

    public static void WriteTimetables(Page page, string name, Point point, string where)
    {
        if (point.Target.Entries.Count == 0)
        {
            return;
        }

        TimetableChart chart = new(point.Target, [.. point.Qubits.Select(qubit => qubit.Name)], point.HasUnits);
        string inverse = point.Settings.InvertsByGates
            ? "K in reverse. Gates without † are replayed as they are, not inverted pulse by pulse."
            : "The pulse inverse: K in reverse, idle gaps included, with every drive negated (†).";
        page.Subheading($"Timetable{where}");
        page.Show(
            name,
            ("timetable", chart.Draw(point.Target, "K", "The target. Qubits idle where their row is empty.")),
            ("timetable-inverse", chart.Draw(point.TargetInverse, "K_I", inverse)));
    }

    private static Budget? BudgetOf(PointJob job)
    {
        try
        {
            return PointBudget.Of(job, job.Options.ToContext());
        }
        catch (EngineLimitException)
        {
            return null;
        }
    }
}
