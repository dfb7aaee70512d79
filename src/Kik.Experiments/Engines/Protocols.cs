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
            Rb(job, ref protocol);
        }
        else if (engine == Engine.Trajectories)
        {
            Trajectories(job, ref protocol);
        }
        else if (job.Point.Settings.AllCliffords || job.Point.Settings.CliffordCount is not null)
        {
            CliffordAverage(job, engine, ref protocol);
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

        return new OneState(job, job.Point.Preparation, engine).Predict();
    }

    static partial void Rb(PointJob job, ref Protocol? protocol);

    static partial void CliffordAverage(PointJob job, Engine engine, ref Protocol? protocol);

    static partial void Trajectories(PointJob job, ref Protocol? protocol);

    static partial void PredictTrajectories(PointJob job, ref Cost cost);
}
