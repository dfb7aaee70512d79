using System.Runtime.ExceptionServices;

namespace Kik.Experiments;

/// <summary>Threads that work until there is no more to do, or until one of them fails.</summary>
internal static class Workers
{
    // Compiling recurses as deep as a script nests.
    private const int StackBytes = 16 << 20;

    /// <summary>Runs a schedule's units on this process's threads.</summary>
    public static void Drain(Job job, Schedule schedule, CancellationToken cancellation)
    {
        Machine machine = new(job.Context);
        Run(job.Context.Threads, stop =>
        {
            while (schedule.Take(stop) is { } assignment)
            {
                schedule.Finish(machine.Run(assignment, share => schedule.Report(assignment.Unit, share), stop));
            }
        }, cancellation);
    }

    /// <summary>Runs <paramref name="work"/> on a stack that is deep enough, whatever the caller's is.</summary>
    public static T OnDeepStack<T>(Func<T> work)
    {
        T? result = default;
        Run(1, _ => result = work(), CancellationToken.None);
        return result!;
    }

    /// <summary>Runs <paramref name="work"/> on each thread. The first failure stops the others and is rethrown.</summary>
    public static void Run(int count, Action<CancellationToken> work, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        ExceptionDispatchInfo? failure = null;
        Thread[] threads = [.. Enumerable.Range(0, count).Select(_ => new Thread(Guarded, StackBytes))];
        foreach (Thread thread in threads)
        {
            thread.IsBackground = true;
            thread.Start();
        }

        Array.ForEach(threads, thread => thread.Join());
        if (failure is not null)
        {
            cancellation.ThrowIfCancellationRequested();
            failure.Throw();
        }

        void Guarded()
        {
            try
            {
                work(stop.Token);
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
                stop.Cancel();
            }
        }
    }
}
