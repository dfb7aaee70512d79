using Kik.Compiler;
using Kik.Runtime;
using KikLang;

namespace Kik.Experiments;

/// <summary>The one place that knows which protocol runs which kind of point on which engine.</summary>
internal static partial class Protocols
{
    public static Protocol For(PointJob job, Engine engine)
    {
        Protocol? protocol = null;
        if (job.Experiment.IsRb)
        {
            protocol = new RbProtocol(job);
        }
        else if (engine == Engine.Trajectories)
        {
            Trajectories(job, ref protocol);
        }
        else if (job.Preparations() is not null)
        {
            protocol = new CliffordAverageProtocol(job, engine);
        }
        else
        {
            protocol = new OneStateProtocol(job, engine);
        }

        return protocol ?? throw new EngineLimitException("it does not run this kind of experiment");
    }

    /// <summary>The cost of an estimate's circuits for one prepared state, by which engines are compared.</summary>
    public static Cost Predict(PointJob job, Engine engine)
    {
        Cost cost = new(double.PositiveInfinity, double.PositiveInfinity);
        if (engine == Engine.Trajectories)
        {
            PredictTrajectories(job, ref cost);
            return cost;
        }

        return job.Preparations() is { } preparations
            ? new PreparedStates(job, preparations, engine).Predict()
            : new OneState(job, job.Point.Preparation, engine).Predict();
    }

    /// <summary>Refuses what only a protocol can see to be wrong, such as an <c>rb</c> of what is no Clifford.</summary>
    public static void Validate(IEnumerable<Experiment> experiments)
    {
        Propagators propagators = new();
        List<Diagnostic> faults = [];
        foreach (Experiment experiment in experiments.Where(experiment => experiment.IsRb))
        {
            try
            {
                for (int index = 0; index < experiment.PointCount; index++)
                {
                    RbSetup.Of(new PointJob(experiment, index, new RunOptions()), propagators);
                }
            }
            catch (KikException refusal)
            {
                faults.AddRange(refusal.Diagnostics);
            }
        }

        if (faults.Count > 0)
        {
            throw new KikException(faults);
        }
    }

    static partial void Trajectories(PointJob job, ref Protocol? protocol);

    static partial void PredictTrajectories(PointJob job, ref Cost cost);
}
