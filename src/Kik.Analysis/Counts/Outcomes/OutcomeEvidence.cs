namespace Kik.Analysis;

/// <summary>
/// What the outcomes of all circuits say together. The keys of one may be just <c>0</c> and <c>1</c>, which fit
/// every reading.
/// </summary>
internal sealed class OutcomeEvidence
{
    private readonly List<OutcomeList> lists = [];
    private long? baseTenBits;
    private bool? hasFractions;

    /// <summary>The bits that the largest key in base ten needs; 0 where no key can only be in base ten.</summary>
    public long BaseTenBits => baseTenBits ??= lists.Where(list => list.Survey.IsBaseTen)
        .Select(list => list.Survey.ValueBits).DefaultIfEmpty().Max();

    /// <summary>Whether some circuit has probabilities in place of counts.</summary>
    public bool HasFractions => hasFractions ??= lists.Exists(list => list.Survey.Fraction is not null);

    public void Add(OutcomeList list)
    {
        lists.Add(list);
        (baseTenBits, hasFractions) = (null, null);
    }
}
