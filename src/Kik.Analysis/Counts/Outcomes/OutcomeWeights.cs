using System.Globalization;
using Kik.Sources;

namespace Kik.Analysis;

/// <summary>
/// Turns the weights of a circuit's outcomes into counts, in order: they are counts, or probabilities.
/// </summary>
internal sealed class OutcomeWeights
{
    private const double SumTolerance = 1e-3;

    // Probabilities are often stored in single precision, or with six decimals.
    private const double ProbabilityRounding = 1e-6;

    private readonly double shotsPerWeight = 1;
    private double weightSoFar;
    private long countSoFar;

    public OutcomeWeights(OutcomeList outcomes, ShotBuilder shots)
    {
        OutcomeSurvey survey = outcomes.Survey;
        long? stated = shots.Entry.Facts.Shots ?? shots.Reader.Shots;
        if (survey.Sum > Limits.Shots)
        {
            throw shots.Entry.Refuse("too-many-shots", $"{shots.Name} has more than the limit of {Limits.Shots} shots");
        }

        // A lone 1 is a single shot, unless it stands among probabilities.
        AreProbabilities = survey.Fraction is not null
            || (survey.Sum == 1 && (outcomes.HoldsProbabilities || shots.Reader.Evidence.HasFractions));
        if (!AreProbabilities)
        {
            return;
        }

        if (survey.Fraction is var (fraction, refuse) && Math.Abs(survey.Sum - 1) > SumTolerance)
        {
            throw refuse(
                "fractional-count",
                $"{shots.Name} needs whole counts, or probabilities that add up to 1; this outcome has "
                + $"{fraction.ToString(CultureInfo.InvariantCulture)}, and all add up to "
                + Figures.Decimal(survey.Sum, 5),
                "Give the raw counts. Scaled or mitigated ones have no error bar.");
        }

        long? total = stated ?? shots.Circuit.Shots;
        bool areWhole = total is { } given && AreCountsOf(outcomes, given);
        if (total is null || (stated is null && !areWhole))
        {
            throw shots.Entry.Refuse(
                "probabilities-without-shots",
                $"{shots.Name} has probabilities, and its file does not say from how many shots"
                + (total is null ? "" : $"; they are not counts out of the {total} in the manifest"),
                "Give the counts, or the number of shots with `--shots`.");
        }

        shotsPerWeight = total.Value / survey.Sum;
        if (stated is null)
        {
            shots.Warn(
                "The file gives probabilities without shots, so the error bar assumes the shots in the manifest. "
                + "If there were others, give `--shots`.");
        }
        else if (!areWhole)
        {
            shots.Warn("The probabilities are not whole counts out of their shots, and were rounded to such. If they "
                + "are exact, debiased or mitigated, the error bar does not hold.");
        }
    }

    public bool AreProbabilities { get; }

    /// <summary>The running sum is what is rounded, so that the counts add up to the shots.</summary>
    public long Next(double weight)
    {
        long before = countSoFar;
        weightSoFar += weight;
        countSoFar = (long)Math.Round(weightSoFar * shotsPerWeight);
        return countSoFar - before;
    }

    private static bool AreCountsOf(OutcomeList outcomes, long shots)
    {
        double worst = 0;
        outcomes.Visit(
            (_, weight, _) => worst = Math.Max(worst, Math.Abs((weight * shots) - Math.Round(weight * shots))));
        return worst <= Math.Min(0.1, ProbabilityRounding * shots);
    }
}
