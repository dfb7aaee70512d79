using static Kik.Runtime.Signal;

namespace Kik.Runtime;

// Finds the times at which a signal changes from one analytic branch to another.
internal sealed partial class SignalResolver
{
    private const int OutlineIntervals = 16;

    private List<Panel> SmoothPieces(Signal signal, Panel whole)
    {
        List<Panel> pieces = [];
        double from = whole.From;
        foreach (double time in Switches(signal, whole))
        {
            if (time - from > whole.Grain && whole.To - time > whole.Grain)
            {
                pieces.Add(new Panel(from, time));
                from = time;
            }
        }

        pieces.Add(new Panel(from, whole.To));
        return pieces;
    }

    private List<double> Switches(Signal signal, Panel whole)
    {
        List<double> times = [];
        AddSwitches(signal, whole, times);
        times.Sort();
        return times;
    }

    private void AddSwitches(Signal signal, Panel whole, List<double> times)
    {
        Spend(1);
        switch (signal)
        {
            case Unary(UnaryOperation.Abs, var operand):
                AddCrossings(operand, Side, Purpose.FindKinks, whole, times);
                break;
            case Unary(UnaryOperation.Floor, var operand):
                AddCrossings(operand, Math.Floor, Purpose.FindJumps, whole, times);
                break;
            case Unary(_, var operand):
                AddSwitches(operand, whole, times);
                break;
            case Binary(BinaryOperation.Min or BinaryOperation.Max, var left, var right):
                AddCrossings(left - right, Side, Purpose.FindKinks, whole, times);
                break;
            case Binary(BinaryOperation.Less or BinaryOperation.Equal, var left, var right):
                AddCrossings(left - right, Side, Purpose.FindJumps, whole, times);
                break;
            case Binary(_, var left, var right):
                AddSwitches(left, whole, times);
                AddSwitches(right, whole, times);
                break;
            case Choice(var condition, var chosen, var otherwise):
                foreach (Panel piece in SmoothPieces(condition, whole))
                {
                    times.Add(piece.From);
                    AddSwitches(condition.At(piece.Centre) != 0 ? chosen : otherwise, piece, times);
                }

                break;
            case Retimed(var inner, var offset, var direction) retimed:
                times.AddRange(Switches(inner, InnerTime(retimed, whole)).Select(time => direction * (time - offset)));
                break;
            case Tabulated(var table, var limit):
                AddCrossings(limit, table.SwitchesBefore, Purpose.FindKinks, whole, times);
                break;
        }

        RequireFew(times.Count, whole.From);

        static double Side(double value) => value < 0 ? -1 : value > 0 ? 1 : 0;
    }

    /// <summary>Adds the argument's own switches, and the times at which its whole-numbered level changes.</summary>
    private void AddCrossings(
        Signal argument, Func<double, double> level, Purpose purpose, Panel whole, List<double> times)
    {
        AddSwitches(argument, whole, times);
        Sample? last = null;
        foreach (Panel panel in Resolve(argument, whole, purpose))
        {
            foreach (Sample sample in Outline(argument, panel))
            {
                Sample next = sample with { Value = level(sample.Value) };
                if (last is Sample previous)
                {
                    RequireFew(times.Count + Math.Abs(next.Value - previous.Value), next.Time);
                    Bisect(previous, next);
                }

                last = next;
            }
        }

        void Bisect(Sample from, Sample to)
        {
            if (from.Value == to.Value || double.IsNaN(from.Value - to.Value))
            {
                return;
            }

            double time = from.Time + ((to.Time - from.Time) / 2);
            if (to.Time - from.Time <= whole.Grain / 4 || time == from.Time || time == to.Time)
            {
                times.Add(to.Time);
                return;
            }

            Sample middle = new(time, level(Evaluate(argument, time).Value));
            Bisect(from, middle);
            Bisect(middle, to);
        }
    }

    /// <summary>Samples in order of time, with every turning point among them, on a panel that resolves it.</summary>
    private List<Sample> Outline(Signal signal, Panel panel)
    {
        // The samples just inside the edges show the slope there, and so a turn within the outermost intervals.
        List<Sample> samples = [At(0), At(1e-6)];
        for (int i = 1; i < OutlineIntervals; i++)
        {
            samples.Add(At((double)i / OutlineIntervals));
        }

        samples.AddRange([At(1 - 1e-6), At(1)]);
        for (int i = 1, count = samples.Count; i + 1 < count; i++)
        {
            (double before, double here, double after) = (samples[i - 1].Value, samples[i].Value, samples[i + 1].Value);
            if ((here > before && here >= after) || (here < before && here <= after))
            {
                samples.Add(Turn(signal, new Panel(samples[i - 1].Time, samples[i + 1].Time), here > before ? 1 : -1));
            }
        }

        samples.Sort(static (first, second) => first.Time.CompareTo(second.Time));
        return samples;

        Sample At(double share) => Evaluate(signal, panel.Inside(panel.At(share)));
    }

    // Golden-section search for the highest value of direction · signal.
    private Sample Turn(Signal signal, Panel bracket, int direction)
    {
        const double Golden = 0.6180339887498949;
        (Sample left, Sample right) = (Evaluate(signal, bracket.At(1 - Golden)), Evaluate(signal, bracket.At(Golden)));
        for (int iteration = 0; iteration < 32; iteration++)
        {
            if (direction * left.Value > direction * right.Value)
            {
                bracket = bracket with { To = right.Time };
                (left, right) = (Evaluate(signal, bracket.At(1 - Golden)), left);
            }
            else
            {
                bracket = bracket with { From = left.Time };
                (left, right) = (right, Evaluate(signal, bracket.At(Golden)));
            }
        }

        return left;
    }

    private Sample Evaluate(Signal signal, double time)
    {
        Spend(signal.Effort);
        return new Sample(time, signal.At(time));
    }
}
