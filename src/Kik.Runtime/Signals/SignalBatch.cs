using System.Runtime.Intrinsics;
using static Kik.Runtime.Signal;

namespace Kik.Runtime;

/// <summary>Evaluates a signal at many times in one walk over its tree.</summary>
internal static class SignalBatch
{
    private const int Width = 4;

    /// <summary>The times are few enough for the stack, and their number is a multiple of 4.</summary>
    public static void Evaluate(Signal signal, ReadOnlySpan<double> times, Span<double> values)
    {
        switch (signal)
        {
            case Constant constant:
                values.Fill(constant.Value);
                break;
            case Clock:
                times.CopyTo(values);
                break;
            case Binary binary:
                Evaluate(binary, times, values);
                break;
            case Unary unary:
                Evaluate(unary.Operand, times, values);
                Apply(unary.Operation, values);
                break;
            case Retimed retimed:
                Span<double> inner = stackalloc double[times.Length];
                inner.Fill(retimed.Offset);
                RealMatrix.AddScaled(inner, retimed.Direction, times);
                Evaluate(retimed.Inner, inner, values);
                break;
            default:
                for (int i = 0; i < times.Length; i++)
                {
                    values[i] = signal.At(times[i]);
                }

                break;
        }
    }

    private static void Evaluate(Binary binary, ReadOnlySpan<double> times, Span<double> values)
    {
        Evaluate(binary.Left, times, values);
        Span<double> right = stackalloc double[times.Length];
        Evaluate(binary.Right, times, right);
        BinaryOperation operation = binary.Operation;
        bool isSquare = binary is { Operation: BinaryOperation.Power, Right: Constant(2) };
        if (isSquare || operation is BinaryOperation.Add or BinaryOperation.Multiply or BinaryOperation.Divide)
        {
            for (int i = 0; i < values.Length; i += Width)
            {
                Vector256<double> x = Vector256.Create<double>(values[i..]), y = Vector256.Create<double>(right[i..]);
                (operation == BinaryOperation.Multiply ? x * y
                    : operation == BinaryOperation.Add ? x + y
                    : isSquare ? x * x
                    : x / y).CopyTo(values[i..]);
            }

            return;
        }

        for (int i = 0; i < values.Length; i++)
        {
            values[i] = Signal.Apply(operation, values[i], right[i]);
        }
    }

    private static void Apply(UnaryOperation operation, Span<double> values)
    {
        if (operation is UnaryOperation.Exp or UnaryOperation.Sin or UnaryOperation.Cos)
        {
            for (int i = 0; i < values.Length; i += Width)
            {
                Vector256<double> x = Vector256.Create<double>(values[i..]);
                (operation == UnaryOperation.Exp ? Vector256.Exp(x)
                    : operation == UnaryOperation.Sin ? Vector256.Sin(x)
                    : Vector256.Cos(x)).CopyTo(values[i..]);
            }

            return;
        }

        foreach (ref double value in values)
        {
            value = Signal.Apply(operation, value);
        }
    }
}
