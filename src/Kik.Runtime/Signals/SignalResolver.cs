using Kik.Sources;
using static Kik.Runtime.Signal;

namespace Kik.Runtime;

/// <summary>
/// Cuts time into panels on each of which a signal is analytic and close to a polynomial: first at its jumps and kinks,
/// then by halving until its <see cref="Enclosure"/> is tight. It throws <see cref="SignalException"/> where that
/// cannot be done, and counts its work so that it gives up within about a second.
/// </summary>
internal sealed partial class SignalResolver
{
    private const long WorkLimit = 50_000_000;

    // On a disc twice as wide as the panel. The error of 16 Gauss nodes is then below 1e-15 of the signal's scale.
    private const double ReachLimit = 200;

    // The share of the whole integral that may hide in the slivers left out around a singularity.
    private const double NegligibleShare = 1e-11;

    // How far rounding in a long timetable may take a slice past the end of its pulse, as a share of the pulse.
    private const double Overhang = 1e-10;

    private long work;

    private enum Purpose
    {
        /// <summary>Stretches where the signal is negligible stay coarse, and poles are faults.</summary>
        Integrate,

        /// <summary>As for integrating, but poles are passed over.</summary>
        FindKinks,

        /// <summary>The sign matters even where the signal is tiny.</summary>
        FindJumps,
    }

    /// <summary>The panels of a prepared signal, in order. They leave out slivers around singular points.</summary>
    public List<Panel> Resolve(Signal signal, Panel whole) => Resolve(signal, whole, Purpose.Integrate);

    /// <summary>Replaces each integral by tables that cover the range of its limits.</summary>
    public Signal Prepare(Signal signal, Panel whole) => !HasIntegral(signal) ? signal : signal switch
    {
        Unary(var operation, var operand) => Of(operation, Prepare(operand, whole)),
        Binary(var operation, var left, var right) => Of(operation, Prepare(left, whole), Prepare(right, whole)),
        Choice choice => PrepareChoice(choice, whole),
        Retimed(var inner, var offset, > 0) retimed => Prepare(inner, InnerTime(retimed, whole)).From(offset),
        Retimed(var inner, var offset, _) retimed => Prepare(inner, InnerTime(retimed, whole)).Mirrored(offset),
        Integral(var integrand, var lower, var upper) =>
            PrepareIntegral(integrand, Prepare(lower, whole), Prepare(upper, whole), whole),
        _ => signal,
    };

    /// <summary>The lowest and highest values of a prepared signal on its panels.</summary>
    public (Sample Lowest, Sample Highest) Extremes(Signal signal, IEnumerable<Panel> panels)
    {
        (Sample lowest, Sample highest) = (new(0, double.PositiveInfinity), new(0, double.NegativeInfinity));
        foreach (Sample sample in panels.SelectMany(panel => Outline(signal, panel)))
        {
            lowest = sample.Value < lowest.Value ? sample : lowest;
            highest = sample.Value > highest.Value ? sample : highest;
        }

        return (lowest, highest);
    }

    /// <summary>The size of a signal's terms at one time, before they cancel.</summary>
    public double ScaleAt(Signal signal, Panel panel) => Enclose(signal, Enclosure.Of(panel.Centre, panel.Width)).Scale;

    private static Panel InnerTime(Retimed retimed, Panel outer) => retimed.Direction > 0
        ? new Panel(retimed.Offset + outer.From, retimed.Offset + outer.To)
        : new Panel(retimed.Offset - outer.To, retimed.Offset - outer.From);

    private bool HasIntegral(Signal signal)
    {
        Spend(1);
        return signal switch
        {
            Integral => true,
            Unary unary => HasIntegral(unary.Operand),
            Binary binary => HasIntegral(binary.Left) || HasIntegral(binary.Right),
            Choice(var condition, var chosen, var otherwise) =>
                HasIntegral(condition) || HasIntegral(chosen) || HasIntegral(otherwise),
            Retimed retimed => HasIntegral(retimed.Inner),
            _ => false,
        };
    }

    // A branch need not exist where it is not taken.
    private Signal PrepareChoice(Choice choice, Panel whole)
    {
        Signal condition = Prepare(choice.Condition, whole);
        List<Panel> pieces = SmoothPieces(condition, whole);
        return If(condition, Branch(choice.Chosen, taken: true), Branch(choice.Otherwise, taken: false));

        Signal Branch(Signal branch, bool taken)
        {
            List<Panel> used = pieces.FindAll(piece => condition.At(piece.Centre) != 0 == taken);
            return used.Count == 0 ? Zero : Prepare(branch, new Panel(used[0].From, used[^1].To));
        }
    }

    private Signal PrepareIntegral(Signal integrand, Signal lower, Signal upper, Panel whole)
    {
        (Sample firstLow, Sample firstHigh) = Extremes(lower, Resolve(lower, whole));
        (Sample secondLow, Sample secondHigh) = Extremes(upper, Resolve(upper, whole));
        Panel range = new(Math.Min(firstLow.Value, secondLow.Value), Math.Max(firstHigh.Value, secondHigh.Value));
        if (!(range.Width > range.Grain))
        {
            return Zero;
        }

        Signal prepared = Prepare(integrand, range);
        List<Panel> panels = Resolve(prepared, range);
        Spend(panels.Count * (Antiderivative.Degree * (Antiderivative.Degree + prepared.Effort)));
        Antiderivative table = new(prepared, panels, Switches(prepared, range));
        return UpTo(upper) - UpTo(lower);

        Signal UpTo(Signal limit) => limit is Constant(var value) ? Of(table.At(value)) : new Tabulated(table, limit);
    }

    // Level by level, so that a peak is known before its far tails are refined for nothing.
    private List<Panel> Resolve(Signal signal, Panel whole, Purpose purpose)
    {
        List<Panel> resolved = [];
        (double area, Sample hidden) = (0, default);
        double? latest = null;
        for (List<Panel> level = SmoothPieces(signal, whole), next; level.Count > 0; level = next)
        {
            next = [];
            double mean = purpose == Purpose.FindJumps ? 0 : area / whole.Width;
            foreach (Panel panel in level)
            {
                Enclosure values = Enclose(signal, Enclosure.Of(panel.Centre, panel.Width));
                bool isFinite = double.IsFinite(values.Value);
                if (isFinite && values.Reach <= ReachLimit * Math.Max(values.Scale, mean))
                {
                    resolved.Add(panel);
                    area += Math.Abs(values.Value) * panel.Width;
                }
                else if ((!isFinite || values is { Value: 0, Reach: double.NaN })
                    && IsRounding(panel, whole, latest ??= LatestTime(signal, whole)))
                {
                    continue;
                }
                else if (panel.Width <= 4 * whole.Grain)
                {
                    double lost = Height(signal, panel, values) * panel.Width;
                    hidden = lost > hidden.Value ? new Sample(panel.Centre, lost) : hidden;
                }
                else if (!isFinite && !double.IsFinite(signal.At(panel.At(0.618))))
                {
                    // One such point alone may be harmless, as in sin(t) / t.
                    throw new SignalException(SignalFaultKind.NotFinite, panel.Centre);
                }
                else
                {
                    next.AddRange([panel.Part(0, 2), panel.Part(1, 2)]);
                }

                RequireFew(resolved.Count + next.Count, panel.Centre);
            }
        }

        if (purpose == Purpose.Integrate && hidden.Value > NegligibleShare * area)
        {
            throw new SignalException(SignalFaultKind.Unbounded, hidden.Time);
        }

        resolved.Sort(static (first, second) => first.From.CompareTo(second.From));
        return resolved;
    }

    // A slice of a pulse has times as coarse as the whole pulse's, and may reach a little past the pulse's end. There
    // a harmless root or 0 / 0 spreads from a point to a stretch.
    private static bool IsRounding(Panel panel, Panel whole, double latest) =>
        panel.Width <= 4 * new Panel(0, latest).Grain
        || Math.Min(panel.To - whole.From, whole.To - panel.From) <= Overhang * latest;

    private static double LatestTime(Signal signal, Panel whole) => signal switch
    {
        Unary unary => LatestTime(unary.Operand, whole),
        Binary binary => Math.Max(LatestTime(binary.Left, whole), LatestTime(binary.Right, whole)),
        Choice choice => Math.Max(LatestTime(choice.Chosen, whole), LatestTime(choice.Otherwise, whole)),
        Retimed retimed => Math.Max(LatestTime(Time, whole), LatestTime(retimed.Inner, InnerTime(retimed, whole))),
        _ => Math.Max(Math.Abs(whole.From), Math.Abs(whole.To)),
    };

    private static double Height(Signal signal, Panel sliver, Enclosure values)
    {
        double height = double.IsNaN(values.Reach) ? 0 : values.Reach;
        foreach (double value in (ReadOnlySpan<double>)[values.Value, signal.At(sliver.From), signal.At(sliver.To)])
        {
            height = double.IsFinite(value) ? Math.Max(height, Math.Abs(value)) : height;
        }

        return height;
    }

    private Enclosure Enclose(Signal signal, Enclosure time)
    {
        Spend(1);
        switch (signal)
        {
            case Constant constant:
                return Enclosure.Of(constant.Value);
            case Binary binary:
                return Enclosure.Apply(binary.Operation, Enclose(binary.Left, time), Enclose(binary.Right, time));
            case Unary unary:
                return Enclosure.Apply(unary.Operation, Enclose(unary.Operand, time));
            case Choice choice:
                return Enclose(Enclose(choice.Condition, time).Value != 0 ? choice.Chosen : choice.Otherwise, time);
            case Retimed retimed:
                return Enclose(retimed.Inner, Enclosure.Of(retimed.Offset) + (retimed.Direction > 0 ? time : -time));
            case Tabulated(var table, var limit):
                Enclosure end = Enclose(limit, time);
                Enclosure slope = Enclose(table.Integrand, end);
                double reach = end.IsConstant ? 0 : (Math.Abs(slope.Value) + slope.Reach) * end.Reach;
                return Enclosure.Of(table.At(end.Value), reach, scale: table.Scale);
            default:
                return time;
        }
    }

    private static void RequireFew(double panels, double time)
    {
        if (panels > Limits.IntegratorSteps)
        {
            throw new SignalException(SignalFaultKind.TooFast, time);
        }
    }

    private void Spend(long nodes)
    {
        if ((work += nodes) > WorkLimit)
        {
            throw new SignalException(SignalFaultKind.TooFast, 0);
        }
    }
}
