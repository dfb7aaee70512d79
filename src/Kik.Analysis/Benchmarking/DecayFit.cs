using Kik.Sources;
using KikLang;

namespace Kik.Analysis;

/// <summary>Fits one decay, and tells a fit that means something from one that merely converged.</summary>
internal sealed class DecayFit
{
    private const int FewestLengths = 3;
    private const double LargestShareOfError = 1.0 / 3;
    private const double LargestAmplitude = 10;
    private const string NoDecay = "the survival does not fall measurably with the length. Use longer sequences, or "
        + "more of them";

    private readonly RbLength[] lengths;
    private readonly double[] places;
    private readonly double span;

    public DecayFit(RbLength[] lengths)
    {
        this.lengths = lengths;
        span = lengths.Length > 1 ? lengths[^1].Length - lengths[0].Length : 1;
        places = Array.ConvertAll(lengths, at => (at.Length - lengths[0].Length) / span);
    }

    // One exact sequence shows neither scatter nor shot noise.
    private bool HasVariances => lengths.All(at => at.Sequences > 1 || at.HasShots);

    /// <param name="asymptote">B, if it is given.</param>
    /// <param name="mixed">1/d: the survival of a fully mixed state.</param>
    public Outcome Run(double? asymptote, double mixed)
    {
        int needed = asymptote is null ? FewestLengths : FewestLengths - 1;
        if (lengths.Length < needed)
        {
            return Failed($"it needs at least {needed} different lengths, and found {lengths.Length}");
        }

        if (asymptote is not null)
        {
            return Attempt(asymptote);
        }

        // The choice rests on the error that a free fit is expected to have. Its actual error is small just when its
        // rate comes out too large, so choosing by that would bias the rate.
        Outcome settled = Attempt(mixed);
        bool isShallow = settled.Curve is not null
            && (Errors(settled.Shape, freeAsymptote: true) is not { } free
                || free.OfRate > LargestShareOfError * settled.Shape.Rate);
        if (isShallow && !settled.IsPoor)
        {
            return settled;
        }

        Outcome fitted = Attempt(null);
        return fitted.Curve is null && isShallow ? settled : fitted;
    }

    private static Outcome Failed(string reason) => new(null, reason, default, IsPoor: false);

    private DecayErrors? Errors(DecayCurve shape, bool freeAsymptote) =>
        DecayErrors.Of(shape, freeAsymptote, places, lengths) is { } errors
        && (errors.ReducedChiSquare is not null || HasVariances)
            ? errors
            : null;

    private Outcome Attempt(double? asymptote)
    {
        double[] survival = Array.ConvertAll(lengths, at => at.Survival);
        if (!lengths.Skip(1).Any(at => survival[0] - at.Survival > Math.Sqrt(lengths[0].Variance + at.Variance)))
        {
            return Failed(survival[0] < 0.6
                ? "the survival is low from the shortest length on, and does not fall. Use shorter sequences"
                : NoDecay);
        }

        if (DecayCurve.Fit(places, survival, asymptote) is not { } shape
            || Errors(shape, asymptote is null) is not { } errors)
        {
            return Failed("these survivals do not determine an exponential. Use more lengths, spread over the decay");
        }

        double alpha = Math.Exp(-shape.Rate / span);
        double amplitude = shape.Height * Math.Exp(shape.Rate * lengths[0].Length / span);
        double slack = 0.05 + (asymptote is null ? 3 * errors.StandardErrors[^1] : 0);
        if (shape.Height <= 0 || shape.Rate < 2 * errors.OfRate || alpha >= 1)
        {
            return Failed(shape.Height > 0.2 && shape.Rate * places[1] > 2
                ? "the survival has decayed by the second length, so its rate cannot be seen. Use shorter sequences"
                : NoDecay);
        }

        if (amplitude > LargestAmplitude || alpha < 1e-6 || shape.Asymptote < -slack)
        {
            return Failed("the best curve is no survival chance: "
                + (shape.Asymptote < -slack ? $"it falls to {Figures.Decimal(shape.Asymptote)}" : "it starts far above 1")
                + ". Use more lengths, spread over the decay");
        }

        var curve = new RbCurve(new FittedValue(alpha, alpha * errors.OfRate / span, errors.Freedom))
        {
            Amplitude = amplitude,
            Asymptote = shape.Asymptote,
            AsymptoteIsFixed = asymptote is not null,
            ReducedChiSquare = HasVariances ? errors.ReducedChiSquare : null,
            RootMeanSquareResidual = Math.Sqrt(survival.Select((at, i) => Math.Pow(at - shape.At(places[i]), 2)).Average()),
        };
        return new Outcome(curve, null, shape, errors.IsPoor);
    }

    /// <summary>A curve, or a clause that says why there is none.</summary>
    internal sealed record Outcome(RbCurve? Curve, string? Failure, DecayCurve Shape, bool IsPoor);
}
