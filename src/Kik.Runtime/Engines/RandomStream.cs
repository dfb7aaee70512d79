using System.Numerics;
using MathNet.Numerics.Distributions;

namespace Kik.Runtime;

/// <summary>
/// Random numbers that depend only on a seed and on the labels of the forks that led here, so that work gives the same
/// result in any order and on any machine. It is xoshiro256**. MathNet's own takes too short a seed to fork, and
/// its base class loads OpenSSL.
/// </summary>
internal sealed class RandomStream : Random
{
    private const int FewTrials = 32;

    private readonly ulong key;
    private ulong s0, s1, s2, s3;

    public RandomStream(long seed)
        : base(Seed: 0)
    {
        key = Mix(unchecked((ulong)seed));
        (s0, s1, s2, s3) = (Mix(key), Mix(key + 1), Mix(key + 2), Mix(key + 3));
    }

    /// <summary>An independent stream, the same however much has been drawn from this one.</summary>
    public RandomStream Fork(long label) => new(unchecked((long)(key ^ Mix(Mix((ulong)label)))));

    public ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(s1 * 5, 7) * 9;
        ulong shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }

    /// <summary>The number of successes, drawn exactly, in time that grows as the logarithm of the trials.</summary>
    public long NextBinomial(long trials, double chance)
    {
        long successes = 0;
        while (trials > FewTrials && chance is > 0 and < 1)
        {
            // The median of the trials' uniform draws is beta-distributed, and settles half of them at once.
            long rank = (trials + 1) / 2;
            double median = Beta.Sample(this, rank, trials + 1 - rank);
            (successes, trials, chance) = median <= chance
                ? (successes + rank, trials - rank, (chance - median) / (1 - median))
                : (successes, rank - 1, chance / median);
        }

        if (chance is not (> 0 and < 1))
        {
            return chance >= 1 ? successes + trials : successes;
        }

        for (; trials > 0; trials--)
        {
            successes += Sample() < chance ? 1 : 0;
        }

        return successes;
    }

    // The base class draws these from a generator of its own, and all else from Sample.
    public override int Next() => Next(int.MaxValue);

    public override int Next(int minValue, int maxValue) => (int)NextInt64(minValue, maxValue);

    public override void NextBytes(byte[] buffer) => NextBytes(buffer.AsSpan());

    protected override double Sample() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    // SplitMix64.
    private static ulong Mix(ulong x)
    {
        x += 0x9E3779B97F4A7C15;
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }
}
