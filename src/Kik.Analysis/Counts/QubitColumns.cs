namespace Kik.Analysis;

/// <summary>Finds the classical bits among columns that are labelled by the device's qubits.</summary>
internal static class QubitColumns
{
    public static void Start(ShotBuilder shots, IReadOnlyList<int> labels)
    {
        Dictionary<int, int> columns = [];
        foreach ((int column, int label) in labels.Index())
        {
            if (!columns.TryAdd(label, column))
            {
                throw shots.Entry.Refuse("invalid-counts", $"qubit {label} is listed twice among the measured qubits");
            }
        }

        IReadOnlyList<int> physical = shots.Circuit.Physical ?? [.. labels.Order()];
        int[] absent = [.. physical.Where(qubit => !columns.ContainsKey(qubit))];
        if (absent.Length > 0)
        {
            shots.CheckWidth(labels.Count, shots.Entry.Refuse);
            physical = labels.Max() == labels.Count - 1 ? [.. labels.Order()] : throw shots.Entry.Refuse(
                "wrong-qubits", $"{shots.Name} measures qubit {absent[0]}, but these counts do not",
                "Check that the counts come from this export, and that its qubits were not moved on the way.");
            shots.Warn("The counts number their qubits from 0, and not as the export does. They were taken in order.");
        }
        else if (labels.Count > physical.Count)
        {
            shots.Warn("The counts hold qubits that the export does not measure. Those were left out.");
        }

        shots.Start(physical.Select(qubit => columns[qubit]), "bits by the qubit of each column");
    }
}
