using System.Numerics;
using Kik.Sources;

namespace Kik.Analysis;

/// <summary>
/// Undoes readout errors that are local to each qubit. A shot counts as the product of its qubits' weights, which is
/// <see cref="Gain"/> times one ratio for each qubit that read 1.
/// </summary>
internal sealed class ReadoutMitigation
{
    private const double LeastContrast = 0.05;
    private const double LargestGain = 1e12;
    private const int QubitsNamed = 5;

    private readonly double[] ratios;
    private readonly CalibrationCircuit[] calibration;

    private ReadoutMitigation(
        IReadOnlyList<Detector> detectors, CalibrationCircuit[] calibration, Func<int, string> qubitName,
        InputPlace place)
    {
        (Detectors, this.calibration) = (detectors, calibration);
        int[] blind = [.. Enumerable.Range(0, detectors.Count).Where(IsBlind)];
        if (blind.Length > 0)
        {
            IEnumerable<string> named = blind.Take(QubitsNamed).Select(qubit =>
                $"{qubitName(qubit)}, with P(1|0) = {Figures.Decimal(detectors[qubit].OneGivenZero)} and "
                + $"P(0|1) = {Figures.Decimal(detectors[qubit].ZeroGivenOne)}");
            string others = blind.Length > QubitsNamed ? $"; and {blind.Length - QubitsNamed} more" : "";
            throw place.Refusal(
                "singular-readout",
                $"readout cannot be mitigated on qubit {string.Join("; ", named)}{others}: the two must add up to "
                + $"clearly less than 1 (at most {Figures.Decimal(1 - LeastContrast, 2)}), or a reading "
                + "does not tell 0 from 1",
                calibration.Length > 0
                    ? "Use raw readout or other qubits, or give the calibration circuits more shots."
                    : "Use raw readout, or other qubits.");
        }

        Gain = detectors.Aggregate(1.0, (gain, detector) => gain * detector.Weights.OfZero);
        if (Gain > LargestGain)
        {
            throw place.Refusal(
                "readout-too-noisy",
                $"readout cannot be mitigated: all {detectors.Count} qubits together are read rightly less than once "
                + $"in {Figures.Decimal(LargestGain)} shots",
                "Measure fewer qubits, or better ones.");
        }

        ratios = [.. detectors.Select(detector => detector.Weights.OfOne / detector.Weights.OfZero)];
    }

    public IReadOnlyList<Detector> Detectors { get; }

    /// <summary>What a shot counts in which every qubit read 0.</summary>
    public double Gain { get; }

    public static ReadoutMitigation Known(
        IReadOnlyList<Detector> detectors, Func<int, string> qubitName, InputPlace place) =>
        new(detectors, [], qubitName, place);

    /// <summary>From the shots of the circuits that prepare all 0 and all 1.</summary>
    public static ReadoutMitigation Calibrated(
        ShotTable zeros, ShotTable ones, Func<int, string> qubitName, InputPlace place) => Calibrated(
        new CalibrationCircuit(zeros, preparesOnes: false), new CalibrationCircuit(ones, preparesOnes: true),
        qubitName, place);

    public static ReadoutMitigation Calibrated(
        CalibrationCircuit zeros, CalibrationCircuit ones, Func<int, string> qubitName, InputPlace place) => new(
        [.. zeros.Errors.Zip(ones.Errors, (zero, one) => new Detector(zero.Share, one.Share))],
        [zeros, ones], qubitName, place);

    public Reading Read(ShotTable table)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(table.Width, ratios.Length);
        ArgumentOutOfRangeException.ThrowIfZero(table.Shots);
        int[] ones = new int[ratios.Length];
        double[] productsBefore = new double[ratios.Length];
        double[] byRatio = new double[ratios.Length];
        double mean = 0, meanSquare = 0;
        for (int row = 0; row < table.Rows; row++)
        {
            ReadOnlySpan<ulong> bits = table.Bits(row);
            double share = (double)table.Count(row) / table.Shots, product = Gain;
            int found = 0;
            for (int word = 0; word < bits.Length; word++)
            {
                for (ulong left = bits[word]; left != 0; left &= left - 1)
                {
                    int qubit = (64 * word) + BitOperations.TrailingZeroCount(left);
                    (ones[found], productsBefore[found]) = (qubit, product);
                    product *= ratios[qubit];
                    found++;
                }
            }

            mean += share * product;
            meanSquare += share * product * product;

            // A ratio can be 0, so the product of the others is built up, not divided out.
            for (double after = share; found-- > 0; after *= ratios[ones[found]])
            {
                byRatio[ones[found]] += productsBefore[found] * after;
            }
        }

        return new Reading
        {
            Value = mean,
            Tally = new Proportion(table.Shots, table.AllZero),
            ShotVariance = Math.Max(0, meanSquare - (mean * mean)),
            Mitigation = this,
            Slopes = calibration.Length > 0 ? SlopesOf(mean, byRatio) : null,
        };
    }

    /// <summary>The covariance that the shots of the calibration leave on readings; null if it has none.</summary>
    public double[,]? Covariance(IReadOnlyList<Reading> readings)
    {
        double[,] covariance = new double[readings.Count, readings.Count];
        for (int circuit = 0; circuit < calibration.Length; circuit++)
        {
            IEnumerable<double[]> slopes = Enumerable.Range(circuit * ratios.Length, ratios.Length)
                .Select(error => readings.Select(reading => reading.Slopes![error]).ToArray());
            calibration[circuit].AddCovariance([.. slopes], covariance);
        }

        return calibration.Length > 0 ? covariance : null;
    }

    private double[] SlopesOf(double mean, double[] byRatio)
    {
        double[] slopes = new double[2 * ratios.Length];
        for (int qubit = 0; qubit < ratios.Length; qubit++)
        {
            double rightOne = 1 - Detectors[qubit].ZeroGivenOne;
            slopes[qubit] = mean / Detectors[qubit].Contrast;
            slopes[ratios.Length + qubit] =
                slopes[qubit] - (mean / rightOne) - (byRatio[qubit] / (rightOne * rightOne));
        }

        return slopes;
    }

    private bool IsBlind(int qubit)
    {
        double error = Math.Sqrt(calibration.Sum(circuit => circuit.Errors[qubit].PlainVariance));
        return Detectors[qubit].Contrast < Math.Max(LeastContrast, 3 * error);
    }
}
