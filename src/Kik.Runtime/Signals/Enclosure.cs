namespace Kik.Runtime;

/// <summary>
/// Encloses a function's values while time ranges over a disc of the complex plane. One that stays small on a disc
/// around a panel is, by Cauchy's estimate, close to a polynomial on the panel: no peak can hide between samples,
/// however low or narrow it is.
/// </summary>
/// <param name="Value">The value at the centre.</param>
/// <param name="Reach">The farthest that it strays from there. NaN if the disc may hold a singularity.</param>
/// <param name="Least">A lower bound on its modulus.</param>
/// <param name="Scale">The modulus of the value had nothing cancelled, which sets its rounding error.</param>
internal readonly record struct Enclosure(double Value, double Reach, double Least, double Scale)
{
    public bool IsConstant => Reach == 0;

    private double Most => Math.Abs(Value) + Reach;

    public static Enclosure operator +(Enclosure x, Enclosure y) => Of(
        x.Value + y.Value, x.Reach + y.Reach, double.MaxNumber(x.Least - y.Most, y.Least - x.Most), x.Scale + y.Scale);

    public static Enclosure operator -(Enclosure x) => x with { Value = -x.Value };

    public static Enclosure operator *(Enclosure x, Enclosure y) => Of(
        x.Value * y.Value,
        Times(Math.Abs(x.Value), y.Reach) + Times(Math.Abs(y.Value), x.Reach) + Times(x.Reach, y.Reach),
        x.Least * y.Least,
        Math.Max(x.Scale * Math.Abs(y.Value), y.Scale * Math.Abs(x.Value)));

    public static Enclosure operator /(Enclosure x, Enclosure y)
    {
        double value = x.Value / y.Value;
        double reach = y.Least > 0
            ? double.MinNumber((x.Reach + (Math.Abs(value) * y.Reach)) / y.Least, (x.Most / y.Least) + Math.Abs(value))
            : double.NaN;
        return Of(value, reach, x.Least / y.Most, x.Scale / Math.Abs(y.Value));
    }

    public static Enclosure Of(double value, double reach = 0, double least = 0, double scale = 0) => new(
        value,
        reach,
        double.MaxNumber(double.MaxNumber(least, Math.Abs(value) - reach), 0),
        double.MaxNumber(scale, Math.Abs(value)));

    /// <summary>An operation with a jump or a kink continues the branch that it takes at the centre.</summary>
    public static Enclosure Apply(UnaryOperation operation, Enclosure x)
    {
        double value = Signal.Apply(operation, x.Value);
        return x.IsConstant ? Of(value) : operation switch
        {
            UnaryOperation.Sin => Wave(value, Math.Cos(x.Value), x.Reach),
            UnaryOperation.Cos => Wave(value, Math.Sin(x.Value), x.Reach),
            UnaryOperation.Tan => Apply(UnaryOperation.Sin, x) / Apply(UnaryOperation.Cos, x),
            UnaryOperation.Exp =>
                Of(value, Math.Exp(x.Value + x.Reach) * Math.Min(1, x.Reach), Math.Exp(x.Value - x.Reach)),
            UnaryOperation.Log => Of(value, x.Least > 0 ? x.Reach / x.Least : double.NaN, scale: 1),
            UnaryOperation.Sqrt => Power(x, 0.5),
            UnaryOperation.Tanh => Of(value, Logistic(Of(2 * Math.Abs(x.Value), 2 * x.Reach)).Reach * 2, scale: 1),
            UnaryOperation.Erf => Of(value, ErfReach(Math.Abs(x.Value), x.Reach), scale: 1),
            UnaryOperation.Abs => x with { Value = value },
            _ => Of(value),
        };
    }

    /// <inheritdoc cref="Apply(UnaryOperation, Enclosure)"/>
    public static Enclosure Apply(BinaryOperation operation, Enclosure x, Enclosure y) => operation switch
    {
        _ when x.IsConstant && y.IsConstant => Of(Signal.Apply(operation, x.Value, y.Value)),
        BinaryOperation.Add => x + y,
        BinaryOperation.Multiply => x * y,
        BinaryOperation.Divide => x / y,
        BinaryOperation.Power when y.IsConstant => Power(x, y.Value),
        BinaryOperation.Power when x is { IsConstant: true, Value: 0 } => Of(Math.Pow(0, y.Value)),
        BinaryOperation.Power => Apply(UnaryOperation.Exp, y * Apply(UnaryOperation.Log, x)),
        BinaryOperation.Min or BinaryOperation.Max when x.Value == y.Value =>
            Of(x.Value, Math.Max(x.Reach, y.Reach), scale: Math.Max(x.Scale, y.Scale)),
        BinaryOperation.Min => x.Value < y.Value || double.IsNaN(x.Value) ? x : y,
        BinaryOperation.Max => x.Value > y.Value || double.IsNaN(x.Value) ? x : y,
        _ => Of(Signal.Apply(operation, x.Value, y.Value)),
    };

    // A zero wins over an overflow, since the overflow stands for a finite bound.
    private static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;

    private static Enclosure Wave(double value, double slope, double reach) => Of(
        value,
        Times(Math.Abs(slope), Math.Sinh(reach)) + Times(Math.Abs(value), Math.Cosh(reach) - 1),
        scale: 1);

    private static Enclosure Logistic(Enclosure x) => Of(1) / (Of(1) + Apply(UnaryOperation.Exp, -x));

    private static double ErfReach(double distance, double reach)
    {
        double nearest = Math.Max(distance - reach, 0);
        return 2 / Math.Sqrt(Math.PI) * reach * Math.Exp((reach * reach) - (nearest * nearest));
    }

    private static Enclosure Power(Enclosure x, double exponent)
    {
        (double value, double inner, double outer) = (Raised(x.Value), Raised(x.Least), Raised(x.Most));
        if (exponent >= 0 && double.IsInteger(exponent))
        {
            return Of(value, outer - Math.Abs(value), inner);
        }

        double steepest = Math.Abs(exponent) * double.MaxNumber(inner / x.Least, outer / x.Most);
        return x.Least > 0
            ? Of(
                value,
                double.MinNumber(steepest * x.Reach, double.MaxNumber(inner, outer) + Math.Abs(value)),
                Math.Min(inner, outer))
            : Of(value, double.NaN);

        double Raised(double number) => Signal.Apply(BinaryOperation.Power, number, exponent);
    }
}
