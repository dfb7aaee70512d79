using Kik.Sources;
using KikLang;

namespace Kik.Analysis;

/// <summary>Fits one decay, and tells a fit that means something from one that merely converged.</summary>
internal sealed class DecayFit
{
    private const int FewestLengths = 3;
    private const double LargestShareOfError = 1.0 / 3;
    private const double ClearHeight = 0.2;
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

    /// <summary>
    /// For the standard decay beside a target that is much worse than the Cliffords: a survival that stays high gives
    /// α = 1 within its error, which is all that the target's error needs. Null if it does not stay high.
    /// </summary>
    public Outcome? RunAsFlat(double asymptote) =>
        lengths.Length >= FewestLengths
        && DecayCurve.Fit(places, [.. lengths.Select(at => at.Survival)], asymptote) is { Height: > ClearHeight } shape
        && Errors(shape, freeAsymptote: false) is { IsPoor: false } errors
        && Math.Abs(shape.Rate) < 3 * errors.OfRate && errors.OfRate < LargestShareOfError
            ? Succeeded(shape, errors, asymptoteIsFixed: true)
            : null;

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

        double slack = 0.05 + (asymptote is null ? 3 * errors.StandardErrors[^1] : 0);
        if (shape.Height <= 0 || shape.Rate < 2 * errors.OfRate || Alpha(shape) >= 1)
        {
            return Failed(shape.Height > ClearHeight && shape.Rate * places[1] > 2
                ? "the survival has decayed by the second length, so its rate cannot be seen. Use shorter sequences"
                : NoDecay);
        }

        if (Amplitude(shape) > LargestAmplitude || Alpha(shape) < 1e-6 || shape.Asymptote < -slack)
        {
            return Failed("the best curve is no survival chance: "
                + (shape.Asymptote < -slack
                    ? $"it falls to {Figures.Decimal(shape.Asymptote)}"
                    : "it starts far above 1")
                + ". Use more lengths, spread over the decay");
        }

        return Succeeded(shape, errors, asymptote is not null);
    }

    private double Alpha(DecayCurve shape) => Math.Exp(-shape.Rate / span);

    private double Amplitude(DecayCurve shape) => shape.Height * Math.Exp(shape.Rate * lengths[0].Length / span);

    private Outcome Succeeded(DecayCurve shape, DecayErrors errors, bool asymptoteIsFixed)
    {
        double meanSquare = lengths.Select((at, i) => Math.Pow(at.Survival - shape.At(places[i]), 2)).Average();
        var curve = new RbCurve(new FittedValue(Alpha(shape), Alpha(shape) * errors.OfRate / span, errors.Freedom))
        {
            Amplitude = Amplitude(shape),
            Asymptote = shape.Asymptote,
            AsymptoteIsFixed = asymptoteIsFixed,
            ReducedChiSquare = HasVariances ? errors.ReducedChiSquare : null,
            RootMeanSquareResidual = Math.Sqrt(meanSquare),
        };
        return new Outcome(curve, null, shape, errors.IsPoor);
    }

    /// <summary>A curve, or a clause that says why there is none.</summary>
    internal sealed record Outcome(RbCurve? Curve, string? Failure, DecayCurve Shape, bool IsPoor);
}
