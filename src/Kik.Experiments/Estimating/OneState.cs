using Kik.Analysis;
using Kik.Compiler;
using Kik.Runtime;
using KikLang;

namespace Kik.Experiments;

/// <summary>A point's circuits for one prepared state, on an engine that computes without sampling.</summary>
internal sealed class OneState(PointJob job, Timetable preparation, Engine engine)
{
    private readonly IExactEngine simulator = engine.Simulator();
    private readonly SurvivalJob circuits = job.CircuitsFor(preparation);
    private readonly Lazy<Circuit> idealPreparation = new(() => job.Point.Lower(preparation).Ideal());

    public Cost Predict() => simulator.Predict(circuits, job.LikelyOrder);

    /// <summary>R_0 … R_<paramref name="lastCircuit"/>, each computed only when it is asked for.</summary>
    public IEnumerable<Survival> Survivals(int lastCircuit, ShotRequest? shots, RunContext context) =>
        simulator.Survivals(circuits with { Shots = shots }, lastCircuit, context);

    /// <exception cref="EngineLimitException">They are beyond the engine, though the survivals may not be.</exception>
    public ExactValues Exact(RunContext context)
    {
        Circuit noiseOnly = job.Target.NoiseOnly();
        bool hasCoherentErrors = job.Target.Steps.Any(step =>
            (step.Generator.Kinds & (TermKinds.DriveError | TermKinds.StaticError)) != 0);
        double incoherent = Infidelity(noiseOnly, context.Part(0, 0.45));
        double total = hasCoherentErrors ? Infidelity(job.Target, context.Part(0.45, 0.9)) : incoherent;
        return new ExactValues(incoherent, total, FirstOrderOrNull(noiseOnly, context.Part(0.9, 1)));
    }

    /// <summary>The survivals under ideal preparation and readout, with the true pulse inverse if asked.</summary>
    public IEnumerable<Survival> WithoutSpam(int lastCircuit, bool byPulses, RunContext context)
    {
        SurvivalJob clean = circuits with
        {
            Preparation = idealPreparation.Value,
            Cycle = byPulses ? job.Target.Then(job.Point.Lower(job.Point.Target.Inverse())) : job.Cycle,
            Unpreparation = job.Point.Lower(preparation.Inverse()).Ideal(),
            Observable = [.. Enumerable.Repeat(QubitOperator.Ground, job.QubitCount)],
        };
        return simulator.Survivals(clean, lastCircuit, context);
    }

    /// <summary>Reruns the circuits without SPAM, and without replayed gates, where they have any.</summary>
    public Miss Dissect(IReadOnlyList<Survival> survivals, int order, RunContext context)
    {
        bool hasSpam = !circuits.Preparation.IsEmpty || circuits.Observable.Any(each => each != QubitOperator.Ground);
        double unsampled = EstimateFrom(survivals);
        double withoutSpam = hasSpam ? EstimateFrom(WithoutSpam(order, byPulses: false, context)) : unsampled;
        double withPulseInverse = job.Point.Settings.InvertsByGates
            ? EstimateFrom(WithoutSpam(order, byPulses: true, context))
            : withoutSpam;
        return new Miss(unsampled, withoutSpam, withPulseInverse);

        double EstimateFrom(IEnumerable<Survival> found) => Weights.Apply(
            Weights.OfInfidelity(order, circuits.Stride), [.. found.Select(survival => survival.Chance.Value)]);
    }

    private double? FirstOrderOrNull(Circuit noiseOnly, RunContext context)
    {
        try
        {
            FidelityJob noise = new(job.QubitCount, idealPreparation.Value, noiseOnly);
            return NoiseShares.Of(noise, context).Sum(share => share.Value);
        }
        catch (EngineLimitException)
        {
            return null;
        }
    }

    private double Infidelity(Circuit circuit, RunContext context) =>
        1 - simulator.Fidelity(new FidelityJob(job.QubitCount, idealPreparation.Value, circuit), context).Value;
}
