namespace Kik.Runtime.Chain;

/// <summary>A circuit as the stages that a chain takes.</summary>
internal sealed class ChainCircuit
{
    /// <summary>Steps on up to so many qubits have a transfer matrix. Wider ones are split.</summary>
    public const int WidestSmallStep = 4;

    public ChainCircuit(Circuit circuit, QubitOrder order, Workshop workshop)
    {
        List<Stage> stages = [];
        List<LocalMap> maps = [];
        foreach (Step step in circuit.Steps)
        {
            workshop.Context.Cancellation.ThrowIfCancellationRequested();
            if (step.Qubits.Length <= WidestSmallStep)
            {
                maps.Add(new LocalMap(
                    step.Qubits, workshop.Context.Propagators.Transfer(step.Generator, workshop.Context.Cancellation)));
                continue;
            }

            var splitting = new Splitting(step, workshop.Context.Propagators);
            if (splitting.IsExact)
            {
                maps.AddRange(splitting.Exactly());
                continue;
            }

            Flush();
            stages.AddRange(SplitStage.Cover(splitting, order, workshop));
        }

        Flush();
        Stages = stages;
        Growth = Stage.GrowthOf(stages);
        Weight = stages.Sum(stage => stage.Weight);
        Cuts = stages.Sum(stage => (double)stage.Cuts);

        void Flush()
        {
            stages.AddRange(maps.Count == 0 ? [] : Router.Route(maps, order, workshop));
            maps.Clear();
        }
    }

    public IReadOnlyList<Stage> Stages { get; }

    /// <inheritdoc cref="Stage.Growth"/>
    public double Growth { get; }

    /// <inheritdoc cref="Stage.Weight"/>
    public double Weight { get; }

    /// <inheritdoc cref="Stage.Cuts"/>
    public double Cuts { get; }
}
