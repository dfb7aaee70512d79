using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using BenchmarkDotNet.Environments;
using Kik.Runtime.Dense;

namespace Kik.Benchmarks;

/// <summary>What this processor can do at best.</summary>
internal static class Machine
{
    private const int Rounds = 10_000_000;
    private const int Chains = 12;
    private const int Tries = 12;

    public static string Processor => HostEnvironmentInfo.GetCurrent().Cpu.Value.ProcessorName ?? "unknown processor";

    /// <summary>
    /// FLOP/s of fused multiply-adds on the widest vectors, with so many threads at once. It is the best of
    /// several tries, so that a busy machine does not lower the bar.
    /// </summary>
    public static double FmaPeak(int threads)
    {
        (Func<double> run, int lanes) = KernelSet.Widest.Bits switch
        {
            512 => (MultiplyAdds<Lanes512, Vector512<double>>, Lanes512.Count),
            256 => (MultiplyAdds<Lanes256, Vector256<double>>, Lanes256.Count),
            _ => ((Func<double>)MultiplyAdds<Lanes128, Vector128<double>>, Lanes128.Count),
        };
        using Barrier together = new(threads);
        double[,] seconds = new double[Tries, threads];
        Thread[] team = [.. Enumerable.Range(0, threads).Select(member => new Thread(() =>
        {
            for (int attempt = 0; attempt < Tries; attempt++)
            {
                together.SignalAndWait();
                seconds[attempt, member] = Timing.Once(() => run());
            }
        }))];
        Array.ForEach(team, thread => thread.Start());
        Array.ForEach(team, thread => thread.Join());
        double best = Enumerable.Range(0, Tries)
            .Min(attempt => Enumerable.Range(0, threads).Max(member => seconds[attempt, member]));
        return 2.0 * lanes * Chains * Rounds * threads / best;
    }

    // Enough independent chains to hide the latency of every FMA unit.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double MultiplyAdds<TLanes, TVector>()
        where TLanes : struct, ILanes<TVector>
        where TVector : unmanaged
    {
        TVector x = TLanes.Broadcast(Random.Shared.NextDouble()), y = TLanes.Broadcast(Random.Shared.NextDouble());
        TVector a = TLanes.Broadcast(1), b = TLanes.Broadcast(2), c = TLanes.Broadcast(3), d = TLanes.Broadcast(4);
        TVector e = TLanes.Broadcast(5), f = TLanes.Broadcast(6), g = TLanes.Broadcast(7), h = TLanes.Broadcast(8);
        TVector i = TLanes.Broadcast(9), j = TLanes.Broadcast(10), k = TLanes.Broadcast(11), l = TLanes.Broadcast(12);
        for (int round = 0; round < Rounds; round++)
        {
            (a, b, c) = (TLanes.MultiplyAdd(x, y, a), TLanes.MultiplyAdd(x, y, b), TLanes.MultiplyAdd(x, y, c));
            (d, e, f) = (TLanes.MultiplyAdd(x, y, d), TLanes.MultiplyAdd(x, y, e), TLanes.MultiplyAdd(x, y, f));
            (g, h, i) = (TLanes.MultiplyAdd(x, y, g), TLanes.MultiplyAdd(x, y, h), TLanes.MultiplyAdd(x, y, i));
            (j, k, l) = (TLanes.MultiplyAdd(x, y, j), TLanes.MultiplyAdd(x, y, k), TLanes.MultiplyAdd(x, y, l));
        }

        return TLanes.Sum(a) + TLanes.Sum(b) + TLanes.Sum(c) + TLanes.Sum(d) + TLanes.Sum(e) + TLanes.Sum(f)
            + TLanes.Sum(g) + TLanes.Sum(h) + TLanes.Sum(i) + TLanes.Sum(j) + TLanes.Sum(k) + TLanes.Sum(l);
    }
}
