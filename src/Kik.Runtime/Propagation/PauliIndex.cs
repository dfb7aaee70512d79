using System.Numerics;

namespace Kik.Runtime;

/// <summary>Algebra on Pauli strings written as base-4 numbers. The product of two is their exclusive or.</summary>
internal static class PauliIndex
{
    private const long LowBits = 0x5555555555555555;

    /// <summary>The index of a string whose qubits are all among <paramref name="qubits"/>.</summary>
    public static long Of(PauliString pauli, ReadOnlySpan<int> qubits)
    {
        long index = 0;
        foreach (PauliFactor factor in pauli.Factors)
        {
            index |= (long)factor.Letter << (2 * qubits.IndexOf(factor.Qubit));
        }

        return index;
    }

    public static bool Anticommute(long left, long right) => (Count(Clashes(left, right)) & 1) != 0;

    /// <summary>The power of i in the product, from 0 to 3.</summary>
    public static int QuarterTurns(long left, long right)
    {
        long clashes = Clashes(left, right);
        long cyclic = (~(left >> 1) & ~right) | (~left & right & (right >> 1)) | (left & (left >> 1) & ~(right >> 1));
        return ((2 * Count(clashes & cyclic)) - Count(clashes)) & 3;
    }

    /// <summary>value · i^<paramref name="quarterTurns"/>, exactly.</summary>
    public static Complex Turn(Complex value, int quarterTurns) => (quarterTurns & 3) switch
    {
        0 => value,
        1 => new Complex(-value.Imaginary, value.Real),
        2 => -value,
        _ => new Complex(value.Imaginary, -value.Real),
    };

    private static long Clashes(long left, long right) => ((left & (right >> 1)) ^ ((left >> 1) & right)) & LowBits;

    private static int Count(long bits) => BitOperations.PopCount((ulong)bits);
}
