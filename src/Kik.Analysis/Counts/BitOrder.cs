namespace KikLang;

/// <summary>Where bit 0 stands in a bit string, for the files that do not say.</summary>
public enum BitOrder
{
    /// <summary>Bit 0 is the last character, as in Qiskit.</summary>
    Rightmost,

    /// <summary>Bit 0 is the first character, as in Braket, Cirq and pytket.</summary>
    Leftmost,
}
