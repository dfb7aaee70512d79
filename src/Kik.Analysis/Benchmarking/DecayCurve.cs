using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace Kik.Analysis;

/// <summary>
/// Height · exp(-Rate · x) + Asymptote, where x runs from 0 at the shortest length to 1 at the longest. In these terms
/// all three parameters are of order 1, which the minimizer needs.
/// </summary>
internal readonly record struct DecayCurve(double Height, double Rate, double Asymptote)
{
    public const int RateColumn = 1;

    private const double SlowestRate = 1e-10;
    private const double RateFactor = 1.25;
    private const double DecayedAway = 30;

    /// <summary>Unweighted least squares; null when the minimizer does not settle.</summary>
    public static DecayCurve? Fit(double[] places, double[] survival, double? asymptote)
    {
        DecayCurve start = Search(places, survival, asymptote);
        IObjectiveModel objective = ObjectiveFunction.NonlinearModel(
            (Vector<double> parameters, Vector<double> xs) => xs.Map(From(parameters).At, Zeros.Include),
            (Vector<double> parameters, Vector<double> _) => From(parameters).Jacobian(places, asymptote is null),
            CreateVector.Dense(places),
            CreateVector.Dense(survival));
        double[] guess = asymptote is null ? [start.Height, start.Rate, start.Asymptote] : [start.Height, start.Rate];
        try
        {
            // Its StandardErrors take every length to scatter alike, and hide a singular fit; see DecayErrors.
            NonlinearMinimizationResult found = new LevenbergMarquardtMinimizer(
                gradientTolerance: 0, stepTolerance: 1e-14, functionTolerance: 0).FindMinimum(objective, guess);
            bool settled = found.ReasonForExit is not (ExitCondition.InvalidValues or ExitCondition.ExceedIterations);
            return settled && found.MinimizingPoint.ForAll(double.IsFinite) ? From(found.MinimizingPoint) : null;
        }
        catch (MathNet.Numerics.NonConvergenceException)
        {
            return null;
        }

        DecayCurve From(Vector<double> parameters) => new(parameters[0], parameters[1], asymptote ?? parameters[2]);
    }

    public double At(double place) => (Height * Math.Exp(-Rate * place)) + Asymptote;

    /// <summary>The derivatives by the height, the rate and, if it is free, the asymptote.</summary>
    public Matrix<double> Jacobian(double[] places, bool freeAsymptote)
    {
        (double height, double rate) = (Height, Rate);
        return CreateMatrix.Dense(places.Length, freeAsymptote ? 3 : 2, (row, column) => column switch
        {
            0 => Math.Exp(-rate * places[row]),
            RateColumn => -places[row] * height * Math.Exp(-rate * places[row]),
            _ => 1,
        });
    }

    // At a given rate the fit is linear, so a scan of rates finds the right valley without a guess.
    private static DecayCurve Search(double[] places, double[] survival, double? asymptote)
    {
        (DecayCurve best, double least) = (new DecayCurve(0, 1, asymptote ?? 0), double.PositiveInfinity);
        double level = asymptote ?? survival.Average();
        double[] shape = new double[places.Length];
        for (double rate = SlowestRate; rate < DecayedAway / places[1]; rate *= RateFactor)
        {
            for (int i = 0; i < shape.Length; i++)
            {
                shape[i] = Math.Exp(-rate * places[i]);
            }

            double centre = asymptote is null ? shape.Average() : 0, product = 0, square = 0, misfit = 0;
            for (int i = 0; i < shape.Length; i++)
            {
                product += (shape[i] - centre) * (survival[i] - level);
                square += (shape[i] - centre) * (shape[i] - centre);
            }

            double height = product / square;
            for (int i = 0; i < shape.Length; i++)
            {
                double residual = survival[i] - level - (height * (shape[i] - centre));
                misfit += residual * residual;
            }

            if (misfit < least)
            {
                (best, least) = (new DecayCurve(height, rate, level - (height * centre)), misfit);
            }
        }

        return best;
    }
}
