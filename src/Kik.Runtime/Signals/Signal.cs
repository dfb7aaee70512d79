using MathNet.Numerics;

namespace Kik.Runtime;

internal enum UnaryOperation
{
    Sin,
    Cos,
    Tan,
    Exp,
    Log,
    Sqrt,
    Tanh,
    Erf,
    Abs,
    Floor,
}

/// <summary>A comparison gives 1 where it holds and 0 elsewhere.</summary>
internal enum BinaryOperation
{
    Add,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Less,
    Equal,
}

/// <summary>
/// A real function of time. It is an expression and not a delegate, so that equal pulses are recognised, the IR can be
/// printed, and an integrator can find every jump and narrow peak. The factories fold constants.
/// </summary>
internal abstract record Signal
{
    public static Signal Zero { get; } = new Constant(0);

    public static Signal One { get; } = new Constant(1);

    public static Signal Time { get; } = new Clock();

    /// <summary>The number of nodes, shared ones counted each time.</summary>
    public long Size { get; private init; } = 1;

    /// <summary>The most nodes that <see cref="At"/> visits, since it takes only one branch of a choice.</summary>
    public long Effort { get; private init; } = 1;

    public static Signal operator +(Signal left, Signal right) => Of(BinaryOperation.Add, left, right);

    public static Signal operator -(Signal left, Signal right) => left + (-right);

    public static Signal operator -(Signal operand) => Of(-1) * operand;

    public static Signal operator *(Signal left, Signal right) => Of(BinaryOperation.Multiply, left, right);

    public static Signal operator /(Signal left, Signal right) => Of(BinaryOperation.Divide, left, right);

    public static Signal Of(double value) =>
        value == 1 ? One : value == 0 && !double.IsNegative(value) ? Zero : new Constant(value);

    public static Signal Of(UnaryOperation operation, Signal operand) => operand is Constant(var value)
        ? Of(Apply(operation, value))
        : new Unary(operation, operand) { Size = 1 + operand.Size, Effort = 1 + operand.Effort };

    public static Signal Of(BinaryOperation operation, Signal left, Signal right) => (operation, left, right) switch
    {
        (_, Constant(var first), Constant(var second)) => Of(Apply(operation, first, second)),
        (BinaryOperation.Add or BinaryOperation.Multiply, _, Constant) => Of(operation, right, left),
        (BinaryOperation.Add, Constant(0), _) or (BinaryOperation.Multiply, Constant(1), _) => right,
        (BinaryOperation.Multiply, Constant(0), _) => Zero,
        (BinaryOperation.Multiply, Constant(var outer), Binary(BinaryOperation.Multiply, Constant(var inner), var rest))
            => Of(outer * inner) * rest,
        _ => new Binary(operation, left, right)
        {
            Size = 1 + left.Size + right.Size,
            Effort = 1 + left.Effort + right.Effort,
        },
    };

    /// <summary><paramref name="chosen"/> where the condition is not 0. The other branch is not evaluated.</summary>
    public static Signal If(Signal condition, Signal chosen, Signal otherwise) => condition is Constant(var value)
        ? value != 0 ? chosen : otherwise
        : new Choice(condition, chosen, otherwise)
        {
            Size = 1 + condition.Size + chosen.Size + otherwise.Size,
            Effort = 1 + condition.Effort + Math.Max(chosen.Effort, otherwise.Effort),
        };

    /// <summary>The integral of <paramref name="integrand"/> over its own time, between limits that may move.</summary>
    public static Signal IntegralOf(Signal integrand, Signal from, Signal to)
    {
        long size = 1 + integrand.Size + from.Size + to.Size;
        Signal integral = new Integral(integrand, from, to) { Size = size, Effort = size };
        return from is Constant && to is Constant ? Of(integral.At(0)) : integral;
    }

    public static double Apply(UnaryOperation operation, double x) => operation switch
    {
        UnaryOperation.Sin => Math.Sin(x),
        UnaryOperation.Cos => Math.Cos(x),
        UnaryOperation.Tan => Math.Tan(x),
        UnaryOperation.Exp => Math.Exp(x),
        UnaryOperation.Log => Math.Log(x),
        UnaryOperation.Sqrt => Math.Sqrt(x),
        UnaryOperation.Tanh => Math.Tanh(x),
        UnaryOperation.Erf => SpecialFunctions.Erf(x),
        UnaryOperation.Abs => Math.Abs(x),
        UnaryOperation.Floor => Math.Floor(x),
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };

    public static double Apply(BinaryOperation operation, double x, double y) => operation switch
    {
        BinaryOperation.Add => x + y,
        BinaryOperation.Multiply => x * y,
        BinaryOperation.Divide => x / y,
        BinaryOperation.Power => y == 2 ? x * x : Math.Pow(x, y),
        BinaryOperation.Min => Math.Min(x, y),
        BinaryOperation.Max => Math.Max(x, y),
        BinaryOperation.Less => x < y ? 1 : 0,
        BinaryOperation.Equal => x == y ? 1 : 0,
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };

    public abstract double At(double time);

    /// <summary>t ↦ this(offset + t): the rest of a pulse that began <paramref name="offset"/> earlier.</summary>
    public Signal From(double offset) => Retime(offset, 1);

    /// <summary>t ↦ this(duration - t).</summary>
    public Signal Mirrored(double duration) => Retime(duration, -1);

    /// <summary>The same from 0 to <paramref name="duration"/>, but with integrals tabulated, and so cheap.</summary>
    /// <exception cref="SignalException">An integral does not exist.</exception>
    public Signal PreparedFor(double duration) => new SignalResolver().Prepare(this, new Panel(0, duration));

    /// <summary>A constant factor and the rest, which is <see cref="One"/> for a constant.</summary>
    public (double Factor, Signal Shape) Factored() => this switch
    {
        Constant(var value) => (value, One),
        Binary(BinaryOperation.Multiply, Constant(var factor), var rest) => (factor, rest),
        _ => (1, this),
    };

    private Signal Retime(double offset, int direction) => this switch
    {
        Constant => this,
        _ when offset == 0 && direction == 1 => this,
        Binary(BinaryOperation.Multiply, Constant factor, var rest) => factor * rest.Retime(offset, direction),
        Retimed(var inner, var start, var sign) => inner.Retime(start + (sign * offset), sign * direction),
        _ => new Retimed(this, offset, direction) { Size = 1 + Size, Effort = 1 + Effort },
    };

    internal sealed record Constant(double Value) : Signal
    {
        public override double At(double time) => Value;

        // Most signals are constants, and a record's own comparison is several times as slow.
        public bool Equals(Constant? other) => other is not null && Value.Equals(other.Value);

        public override int GetHashCode() => Value.GetHashCode();
    }

    internal sealed record Clock : Signal
    {
        public override double At(double time) => time;
    }

    internal sealed record Unary(UnaryOperation Operation, Signal Operand) : Signal
    {
        public override double At(double time) => Apply(Operation, Operand.At(time));
    }

    internal sealed record Binary(BinaryOperation Operation, Signal Left, Signal Right) : Signal
    {
        public override double At(double time) => Apply(Operation, Left.At(time), Right.At(time));
    }

    internal sealed record Choice(Signal Condition, Signal Chosen, Signal Otherwise) : Signal
    {
        public override double At(double time) => Condition.At(time) != 0 ? Chosen.At(time) : Otherwise.At(time);
    }

    internal sealed record Retimed(Signal Inner, double Offset, int Direction) : Signal
    {
        public override double At(double time) => Inner.At(Offset + (Direction * time));
    }

    internal sealed record Integral(Signal Integrand, Signal Lower, Signal Upper) : Signal
    {
        /// <summary>NaN where the integral does not exist.</summary>
        public override double At(double time) => Antiderivative.Between(Integrand, Lower.At(time), Upper.At(time));
    }

    /// <summary>What <see cref="PreparedFor"/> makes of one limit of an integral. It never occurs in the IR.</summary>
    internal sealed record Tabulated(Antiderivative Table, Signal Limit) : Signal
    {
        public override double At(double time) => Table.At(Limit.At(time));
    }
}
