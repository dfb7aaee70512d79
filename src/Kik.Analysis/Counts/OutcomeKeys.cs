namespace KikLang;

/// <summary>What a key such as <c>10</c> means, for the files that do not say.</summary>
public enum OutcomeKeys
{
    /// <summary>A bit string, which may have lost its leading zeros.</summary>
    Binary,

    /// <summary>A number in base ten, whose binary digits are the classical bits.</summary>
    Numbers,

    /// <summary>A number in base ten, whose binary digit j is the device's qubit j, as IonQ writes it.</summary>
    Ionq,
}
