using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Kik.Analysis;

/// <summary>
/// The errors and the quality of an unweighted fit to means of unequal variance. Long sequences scatter far more than
/// short ones, so each mean's own variance is carried through the fit.
/// </summary>
/// <param name="StandardErrors">Of the height, the rate and, if it is free, the asymptote.</param>
/// <param name="Freedom">The degrees of freedom of the rate's error.</param>
/// <param name="ReducedChiSquare">Near 1 for a good fit. Null when no length is left over to test the fit.</param>
/// <param name="IsPoor">Whether chance alone gives so large a misfit less than once in a thousand fits.</param>
internal sealed record DecayErrors(double[] StandardErrors, double Freedom, double? ReducedChiSquare, bool IsPoor)
{
    private const double Unlikely = 1e-3;
    private const double ManyDegrees = 1e4;

    public double OfRate => StandardErrors[DecayCurve.RateColumn];

    /// <summary>Null where the lengths do not determine the parameters.</summary>
    public static DecayErrors? Of(DecayCurve curve, bool freeAsymptote, double[] places, RbLength[] lengths)
    {
        Matrix<double> jacobian = curve.Jacobian(places, freeAsymptote);
        Matrix<double> influence = LeftInverse(jacobian);
        int spare = lengths.Length - jacobian.ColumnCount;
        double? misfit = spare > 0 ? ChiSquare(curve, jacobian, places, lengths) / spare : null;
        if (!influence.ForAll(double.IsFinite) || !double.IsFinite(misfit ?? 0))
        {
            return null;
        }

        double varianceFreedom = Math.Min(ManyDegrees, lengths.Min(length => length.Freedom));
        bool isPoor = misfit is { } found && FisherSnedecor.CDF(spare, varianceFreedom, found) > 1 - Unlikely;

        // Where a length has one sequence, only the misfit shows how sequences scatter.
        double excess = isPoor || lengths.Any(length => length.Sequences == 1) ? Math.Max(0, (misfit ?? 0) - 1) : 0;
        double[] variances =
        [
            .. influence.EnumerateRows().Select(row => lengths.Select((at, i) => row[i] * row[i] * at.Variance).Sum()),
        ];

        // Welch and Satterthwaite.
        double ofRate = variances[DecayCurve.RateColumn];
        double spread = lengths.Select((at, i) =>
            Math.Pow(influence[DecayCurve.RateColumn, i] * influence[DecayCurve.RateColumn, i]
                * at.Variance / ofRate, 2)
            / at.Freedom).Sum() + (excess * excess / Math.Max(1, spare));
        double[] errors = Array.ConvertAll(variances, variance => Math.Sqrt(variance * (1 + excess)));
        return errors.All(double.IsFinite) && ofRate > 0
            ? new DecayErrors(errors, (1 + excess) * (1 + excess) / spread, misfit, isPoor)
            : null;
    }

    // That of the weighted fit nearby: the unweighted residuals leak from the noisy lengths into the precise ones.
    private static double ChiSquare(DecayCurve curve, Matrix<double> jacobian, double[] places, RbLength[] lengths)
    {
        double[] errors = Array.ConvertAll(lengths, length => Math.Sqrt(length.Variance));
        Vector<double> residuals =
            CreateVector.Dense(lengths.Length, i => (lengths[i].Survival - curve.At(places[i])) / errors[i]);
        Matrix<double> weighted = jacobian.MapIndexed((row, _, entry) => entry / errors[row]);
        Vector<double> left = residuals - (weighted * (LeftInverse(weighted) * residuals));
        return left.DotProduct(left);
    }

    // A pseudo-inverse would drop a direction that the data leave open, and so report a small error for it.
    private static Matrix<double> LeftInverse(Matrix<double> tall)
    {
        var factors = tall.QR();
        return factors.R.Inverse() * factors.Q.Transpose();
    }
}
