using System.Text.Json;
using Kik.Sources;

namespace Kik.Analysis;

/// <summary>Reads <c>manifest.json</c>, and refuses one that the analysis could not rely on.</summary>
internal static class ManifestReader
{
    private const string Code = "invalid-manifest";
    private const string Hint = "Use the manifest as `kik export` wrote it, or export again.";

    public static Manifest Read(SourceFiles files, string path)
    {
        JsonValue root = JsonSource.Read(files, path).Root;
        if (root.Find("format") is not { IsString: true } format
            || !format.Text.StartsWith("kik-manifest/", StringComparison.Ordinal))
        {
            throw root.Refuse(
                Code, $"a manifest has `\"format\": \"{Manifest.Format}\"`, and this file does not", Hint);
        }

        if (format.Text != Manifest.Format)
        {
            throw format.Refuse(
                "unknown-version", $"this version reads `{Manifest.Format}`, but found {format.Description}",
                "Analyse it with the version of KikLang that exported it, or a later one.");
        }

        JsonValue listed = root.Get("experiments");
        ManifestExperiment[] experiments = Distinct(listed, ReadExperiment, experiment => experiment.Name, "name");
        ManifestCircuit[] circuits =
            Distinct(
                root.Get("circuits"), circuit => ReadCircuit(circuit, experiments), circuit => circuit.Name, "name");
        ILookup<(int, int), ManifestCircuit> byPoint =
            circuits.ToLookup(circuit => (circuit.Experiment, circuit.Point));
        foreach ((int experiment, JsonValue written) in listed.Items.Index())
        {
            foreach ((int point, JsonValue place) in written.Get("points").Items.Index())
            {
                ManifestCircuit[] own = [.. byPoint[(experiment, point)]];
                string? lack = experiments[experiment].IsRb
                    ? Array.Exists(own, circuit => circuit.Role == CircuitRole.Reference) ? null : "reference sequences"
                    : Lack(experiments[experiment].Points[point], own);
                if (lack is not null)
                {
                    throw place.Refuse(Code, $"this point needs {lack}, and `circuits` lists none", Hint);
                }
            }
        }

        return new Manifest(experiments, circuits);
    }

    private static T[] Distinct<T, TKey>(JsonValue list, Func<JsonValue, T> read, Func<T, TKey> key, string field)
    {
        HashSet<TKey> seen = [];
        T[] items =
        [
            .. list.Items.Select(item => read(item) is var value && seen.Add(key(value))
                ? value
                : throw item.Refuse(Code, $"an earlier entry has this one's `{field}`", Hint)),
        ];
        return items.Length > 0 ? items : throw list.Refuse(Code, "this list must not be empty", Hint);
    }

    private static bool IsSecond(JsonValue value, string first, string second) =>
        value.Text == second || (value.Text == first ? false : throw value.Mismatch($"`{first}` or `{second}`"));

    private static ManifestExperiment ReadExperiment(JsonValue experiment)
    {
        ManifestPoint[] points = [.. experiment.Get("points").Items.Select(ReadPoint)];
        bool isSweep = points.Length > 0 && points.All(point =>
            point.Params.Select(swept => swept.Key).SequenceEqual(points[0].Params.Select(swept => swept.Key)));
        return isSweep
            ? new ManifestExperiment(
                experiment.Get("name").Text, IsSecond(experiment.Get("kind"), "estimate", "rb"), points)
            : throw experiment.Refuse(Code, "an experiment needs points, all with the same `params`", Hint);
    }

    private static ManifestPoint ReadPoint(JsonValue point) => new(ReadQubits(point.Get("qubits")))
    {
        Params = point.Find("params") is { } swept ? ReadParams(swept) : [],
        Stride = point.Find("stride")?.WholeIn(1, int.MaxValue) ?? 1,
        Order = point.Find("order")?.WholeIn(1, Limits.Order),
        IsMitigated = point.Find("readout") is { } readout && IsSecond(readout, "raw", "mitigated"),
        Cliffords = point.Find("cliffords")?.WholeIn(0, int.MaxValue) ?? 0,
        IsWholeGroup = point.Find("whole_group")?.Truth ?? false,
        Gates =
        [
            .. (point.Find("gates")?.Items ?? []).Select(gate =>
                new ManifestGate(gate.Get("name").Text, IsSecond(gate.Get("inverse"), "pulse", "replayed"))),
        ],
    };

    private static ManifestQubit[] ReadQubits(JsonValue list)
    {
        int count = Math.Min(list.Items.Count(), Limits.Qubits);
        int[] bits = Distinct(list, qubit => qubit.Get("bit").WholeIn(0, count - 1), bit => bit, "bit");
        ManifestQubit[] qubits = Distinct(
            list, qubit => new ManifestQubit(qubit.Get("name").Text, qubit.Get("physical").WholeIn(0, int.MaxValue)),
            qubit => qubit.Physical, "physical");
        Array.Sort(bits, qubits);
        return qubits;
    }

    private static KeyValuePair<string, object>[] ReadParams(JsonValue swept)
    {
        HashSet<string> names = [];
        return
        [
            .. swept.Members.Select(member => names.Add(member.Key.Text)
                ? KeyValuePair.Create(member.Key.Text, ReadParam(member.Value))
                : throw member.Key.RefuseAsRepeatedKey()),
        ];
    }

    private static object ReadParam(JsonValue value) => value.Kind switch
    {
        JsonValueKind.Number => value.Real,
        JsonValueKind.True or JsonValueKind.False => value.Truth,
        JsonValueKind.Array => value.Items.Select(ReadParam).ToArray(),
        _ => value.Text,
    };

    private static ManifestCircuit ReadCircuit(JsonValue entry, ManifestExperiment[] experiments)
    {
        int experiment = entry.Get("experiment").WholeIn(0, experiments.Length - 1);
        int index = entry.Get("point").WholeIn(0, experiments[experiment].Points.Count - 1);
        ManifestPoint point = experiments[experiment].Points[index];
        JsonValue shots = entry.Get("shots");
        ManifestCircuit circuit = new(entry.Get("name").Text, entry.Get("file").Text, shots.Whole, CircuitRole.Cycles)
        {
            Experiment = experiment,
            Point = index,
            Round = entry.Get("round").WholeIn(0, int.MaxValue - 1),
        };
        if (circuit.Shots is < 1 or > Limits.Shots)
        {
            throw shots.Mismatch($"from 1 to {Limits.Shots} shots");
        }

        if (experiments[experiment].IsRb)
        {
            return circuit with
            {
                Role = entry.Get("interleaved").Truth ? CircuitRole.Interleaved : CircuitRole.Reference,
                Length = entry.Get("length").WholeIn(0, int.MaxValue),
                Sequence = entry.Get("sequence").WholeIn(0, int.MaxValue),
            };
        }

        if (entry.Find("cycles") is not { } cycles)
        {
            bool preparesOnes = IsSecond(entry.Get("prepares"), "zeros", "ones");
            return circuit with { Role = preparesOnes ? CircuitRole.Ones : CircuitRole.Zeros };
        }

        int state = entry.Get("state").WholeIn(0, Math.Max(1, point.Cliffords) - 1);
        return cycles.Whole >= 0 && cycles.Whole % point.Stride == 0 && cycles.Whole / point.Stride <= Limits.Order
            ? circuit with { Cycles = cycles.Whole, State = state }
            : throw cycles.Mismatch($"0 to {Limits.Order} times the stride of {point.Stride}");
    }

    // The first circuit that an estimate needs and the manifest does not have.
    private static string? Lack(ManifestPoint point, ManifestCircuit[] circuits)
    {
        HashSet<(int State, long Cycles)> listed =
            [.. circuits.Where(circuit => circuit.Role == CircuitRole.Cycles).Select(run => (run.State, run.Cycles))];
        long last = listed.Select(run => run.Cycles).Append((long)(point.Order ?? 1) * point.Stride).Max();
        for (int state = 0; state < Math.Max(1, point.Cliffords); state++)
        {
            for (long cycles = 0; cycles <= last; cycles += point.Stride)
            {
                if (!listed.Contains((state, cycles)))
                {
                    return $"a circuit of {cycles} cycles{(point.Cliffords > 0 ? $" for state {state}" : "")}";
                }
            }
        }

        return !point.IsMitigated ? null
            : circuits.All(circuit => circuit.Role != CircuitRole.Zeros) ? "a calibration that prepares zeros"
            : circuits.All(circuit => circuit.Role != CircuitRole.Ones) ? "a calibration that prepares ones"
            : null;
    }
}
