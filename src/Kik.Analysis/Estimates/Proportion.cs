namespace Kik.Analysis;

/// <summary>What a count of successes says about their chance, also when nearly all or none succeed.</summary>
internal readonly record struct Proportion(double Trials, double Successes)
{
    /// <summary>The half-width of a normal 95% interval, in standard errors.</summary>
    public const double Z95 = 1.959963984540054;

    /// <summary>A count of zero is taken to vary as a count of this size does.</summary>
    public const double UnseenEvents = 2;

    public double Share => Successes / Trials;

    /// <summary>p (1 - p) / N at the observed share. It is 0 when all or none succeed.</summary>
    public double PlainVariance => Share * (1 - Share) / Trials;

    /// <summary>As <see cref="PlainVariance"/>, with the rarer outcome's count f raised to √(f² + 4).</summary>
    public double Variance
    {
        get
        {
            double rare = Math.Min(0.5, double.Hypot(Math.Min(Successes, Trials - Successes), UnseenEvents) / Trials);
            return rare * (1 - rare) / Trials;
        }
    }

    /// <summary>How far the 95% interval reaches below the observed share.</summary>
    public double ReachBelow
    {
        get
        {
            // Wilson's interval stops too short of zero for counts of 1 to 3; the one-sided Poisson limit does not.
            double low = Successes switch
            {
                0 => 0,
                1 => 0.0513 / Trials,
                2 => 0.3554 / Trials,
                3 => 0.8177 / Trials,
                _ => 1,
            };
            double pull = Z95 * Z95 / Trials;
            double wilson =
                ((pull * (Share - 0.5)) + (Z95 * Math.Sqrt(PlainVariance + (pull / (4 * Trials))))) / (1 + pull);
            return Math.Max(wilson, Share - low);
        }
    }

    /// <summary>How far the 95% interval reaches above the observed share.</summary>
    public double ReachAbove => new Proportion(Trials, Trials - Successes).ReachBelow;
}
