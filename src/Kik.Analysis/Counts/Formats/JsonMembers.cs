using Kik.Sources;

namespace Kik.Analysis;

/// <summary>The members of an object, gathered once so that many formats can be tried on it.</summary>
internal sealed class JsonMembers
{
    private readonly OrderedDictionary<string, JsonValue> members = [];
    private readonly JsonValue whole;

    public JsonMembers(JsonValue whole)
    {
        this.whole = whole;
        foreach ((JsonValue key, JsonValue value) in whole.Members)
        {
            if (!members.TryAdd(key.Text, value))
            {
                throw key.RefuseAsRepeatedKey();
            }

            if (members.Count > CountsReader.MostEntries)
            {
                throw key.Refuse("too-many-circuits", $"an object may have {CountsReader.MostEntries} members");
            }
        }
    }

    public IEnumerable<KeyValuePair<string, JsonValue>> Members => members;

    /// <summary>Null where the member is absent or null.</summary>
    public JsonValue? this[string name] => members.GetValueOrDefault(name) is { IsNull: false } value ? value : null;

    public JsonValue Get(string name) => this[name] ?? whole.Get(name);
}
