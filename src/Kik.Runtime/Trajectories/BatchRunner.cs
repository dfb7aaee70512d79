namespace Kik.Runtime.Trajectories;

/// <summary>Samples the runs of batches, which branch off one walk along the main path. It serves one thread.</summary>
internal sealed class BatchRunner(MainPath path, RunContext context) : IDisposable
{
    /// <summary>The vectors that it holds, apart from those for wide steps.</summary>
    public const int Vectors = 3;

    private const int EndingStream = 1;

    private readonly StateVector main = new(path.QubitCount, context);
    private readonly StateVector branch = new(path.QubitCount, context);
    private readonly StateVector ending = new(path.QubitCount, context);
    private readonly VectorStepper stepper = new();

    private int Circuits => path.Strata.Circuits;

    /// <summary>Adds so many runs of each stratum to the tally.</summary>
    public void Run(int[] quotas, RandomStream random, Tally tally)
    {
        main.Scale(0);
        main[0] = 1;
        double[][] lateJumps = [.. Enumerable.Range(0, quotas[Circuits]).Select(_ => new double[Circuits])];
        for (int k = 0; k < Circuits; k++)
        {
            (Stage stage, int reached) = (path.Stages[k], 0);
            foreach ((Departure departure, RandomStream stream) in Enumerable.Range(0, quotas[k])
                .Select(run => random.Fork(k).Fork(run))
                .Select(stream => (Departure: stage.Pick(stream.NextDouble()), stream))
                .OrderBy(run => run.Departure.Position))
            {
                stage.Follow(main, reached, departure.Position, stepper);
                reached = departure.Position;
                tally.Add(k, Branch(k, departure, stream));
            }

            if (quotas.Skip(k + 1).Any(quota => quota > 0))
            {
                stage.Follow(main, reached, stage.Length, stepper);
            }

            // A run draws the same numbers for every k, so that most of its scatter drops out of their differences.
            for (int run = 0; run < lateJumps.Length; run++)
            {
                lateJumps[run][k] = JumpInEnding(path.Endings[k], random.Fork(Circuits).Fork(run));
            }
        }

        foreach (double[] values in lateJumps)
        {
            tally.Add(Circuits, values);
        }
    }

    public void Dispose()
    {
        main.Dispose();
        branch.Dispose();
        ending.Dispose();
        stepper.Dispose();
    }

    // What one run that first jumps in the given stage adds to each R_k.
    private double[] Branch(int first, Departure departure, RandomStream random)
    {
        double[] values = new double[Circuits];
        branch.CopyFrom(main);
        for (int k = first; k < Circuits; k++)
        {
            Stage stage = path.Stages[k];
            bool isKept =
                k == first ? stage.Depart(branch, departure, random, stepper) : stage.Sample(branch, random, stepper);
            if (!isKept)
            {
                break;
            }

            ending.CopyFrom(branch);
            values[k] = path.Endings[k].Sample(ending, random.Fork(EndingStream), stepper)
                ? path.Strata.Masses[first] * Read()
                : 0;
        }

        return values;
    }

    private double JumpInEnding(Stage stage, RandomStream random)
    {
        if (stage.Mass == 0)
        {
            return 0;
        }

        Departure departure = stage.Pick(random.NextDouble());
        ending.CopyFrom(main);
        stage.Follow(ending, 0, departure.Position, stepper);
        return stage.Depart(ending, departure, random, stepper) ? stage.Mass * Read() : 0;
    }

    private double Read()
    {
        double norm = ending.SquaredNorm();
        return path.Readout.Of(ending) / norm;
    }
}
