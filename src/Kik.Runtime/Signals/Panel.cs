namespace Kik.Runtime;

/// <summary>A stretch of time. A signal may jump at its edges, so it is sampled only inside.</summary>
internal readonly record struct Panel(double From, double To)
{
    public double Width => To - From;

    public double Centre => At(0.5);

    /// <summary>The distance at which times near here are told apart with a few bits to spare.</summary>
    public double Grain => Math.Max(Math.Abs(From), Math.Abs(To)) * (1.0 / (1L << 50));

    public double At(double share) => From + (share * Width);

    /// <summary>The nearest time that is safely within the edges.</summary>
    public double Inside(double time)
    {
        double margin = Math.Min(Grain, Width / 2);
        return Math.Min(Math.Max(time, From + margin), To - margin);
    }

    /// <summary>One of <paramref name="count"/> equal parts.</summary>
    public Panel Part(int index, int count) =>
        new(At((double)index / count), index + 1 == count ? To : At((index + 1.0) / count));

    /// <summary>The stretches that lie within one panel of each list. Both lists are in order of time.</summary>
    public static List<Panel> Refine(IReadOnlyList<Panel> first, IReadOnlyList<Panel> second)
    {
        List<Panel> common = [];
        for (int i = 0, j = 0; i < first.Count && j < second.Count;)
        {
            Panel overlap = new(Math.Max(first[i].From, second[j].From), Math.Min(first[i].To, second[j].To));
            if (overlap.Width > overlap.Grain)
            {
                common.Add(overlap);
            }

            (i, j) = first[i].To < second[j].To ? (i + 1, j) : (i, j + 1);
        }

        return common;
    }
}

/// <summary>A signal's value at one time.</summary>
internal readonly record struct Sample(double Time, double Value);
