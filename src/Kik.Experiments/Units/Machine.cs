using Kik.Runtime;

namespace Kik.Experiments;

/// <summary>This process's threads and memory, shared among the units that run on it.</summary>
internal sealed class Machine(RunContext whole)
{
    // Units larger than a core's share of the cache run faster one at a time, on all threads.
    private const double LargeUnitBytes = 64 << 20;

    private readonly object gate = new();
    private readonly Lock turnstile = new();
    private int busyThreads;
    private double busyBytes;

    /// <summary>Runs a unit as soon as its threads and memory are free.</summary>
    public FinishedUnit Run(Assignment assignment, Action<double>? progress, CancellationToken cancellation)
    {
        (Unit unit, Protocol protocol, int rivals) = assignment;
        double bytes = Math.Min(protocol.UnitCost.Bytes, whole.Memory);
        int threads = !protocol.UsesThreads ? 1
            : bytes > LargeUnitBytes ? whole.Threads
            : Math.Max(1, whole.Threads / (rivals + 1));
        Acquire(threads, bytes);
        try
        {
            cancellation.ThrowIfCancellationRequested();
            RunContext share = whole with
            {
                Threads = threads,
                Progress = progress,
                Cancellation = cancellation,
                Propagators = new Propagators(lasting: whole.Propagators),
            };
            return new FinishedUnit(unit, protocol.Run(unit.Index, share));
        }
        catch (EngineLimitException beyond)
        {
            return new FinishedUnit(unit, [], beyond.Message);
        }
        catch (OutOfMemoryException)
        {
            return new FinishedUnit(unit, [], "the system refused the memory that it needs");
        }
        finally
        {
            Release(threads, bytes);
        }
    }

    private void Acquire(int threads, double bytes)
    {
        // One unit waits at a time, so that small ones cannot keep a large one out.
        lock (turnstile)
        {
            lock (gate)
            {
                while (busyThreads > 0 && (busyThreads + threads > whole.Threads || busyBytes + bytes > whole.Memory))
                {
                    Monitor.Wait(gate);
                }

                busyThreads += threads;
                busyBytes += bytes;
            }
        }
    }

    private void Release(int threads, double bytes)
    {
        lock (gate)
        {
            busyThreads -= threads;
            busyBytes -= bytes;
            Monitor.PulseAll(gate);
        }
    }
}
