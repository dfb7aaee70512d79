using Kik.Compiler;
using Kik.Runtime;
using KikLang;

namespace Kik.Experiments;

/// <summary>The one place that knows which protocol runs which kind of point on which engine.</summary>
internal static class Protocols
{
    public static Protocol For(PointJob job, Engine engine) =>
        job.Experiment.IsRb ? new RbProtocol(job)
        : engine == Engine.Trajectories ? new TrajectoryProtocol(job)
        : job.Preparations() is not null ? new CliffordAverageProtocol(job, engine)
        : new OneStateProtocol(job, engine);

    /// <summary>The cost of an estimate's circuits for one prepared state, by which engines are compared.</summary>
    public static Cost Predict(PointJob job, Engine engine) =>
        engine == Engine.Trajectories ? new TrajectoryPlan(job).CostOfState
        : job.Preparations() is { } preparations ? new PreparedStates(job, preparations, engine).Predict()
        : new OneState(job, job.Point.Preparation, engine).Predict();

    /// <summary>
    /// Refuses what only a protocol can see to be wrong, such as an <c>rb</c> of what is no Clifford.
    /// </summary>
    public static void Validate(IEnumerable<Experiment> experiments)
    {
        Propagators propagators = new();
        List<Diagnostic> faults = [];
        foreach (Experiment experiment in experiments)
        {
            try
            {
                Settings first = experiment.Point(0).Settings;
                bool averages = first.AllCliffords || first.CliffordCount is not null;
                int points = experiment.IsRb || first.Mitigated || averages ? experiment.PointCount : 0;
                for (int index = 0; index < points; index++)
                {
                    PointJob job = new(experiment, index, new RunOptions());
                    if (experiment.IsRb)
                    {
                        RbSetup.Of(job, propagators);
                        continue;
                    }

                    job.Preparations();
                    if (first.Mitigated)
                    {
                        MitigatedReadout.Known(job);
                    }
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
}
