using System.Runtime.InteropServices;

namespace Kik.Cli;

/// <summary>
/// Messages of bytes between the ranks of MPI_COMM_WORLD, for the one thread that opened it. No call waits for another
/// rank: two ranks cannot block each other, and a waiting rank does not spin on a core that has work.
/// </summary>
internal sealed unsafe class MpiWorld : IDisposable
{
    private const int ThreadFunneled = 1;
    private const int Tag = 0;

    // Room for either family's MPI_Status.
    private const int StatusIntegers = 16;

    private readonly MpiLibrary library;
    private readonly delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int> isend;
    private readonly delegate* unmanaged<nint*, int*, int*, int> test;
    private readonly delegate* unmanaged<int, int, nint, int*, int*, int> iprobe;
    private readonly delegate* unmanaged<int*, nint, int*, int> getCount;
    private readonly delegate* unmanaged<void*, int, nint, int, int, nint, int*, int> receive;
    private readonly List<(nint Request, GCHandle Buffer)> sending = [];

    public MpiWorld(MpiLibrary library)
    {
        this.library = library;
        isend = (delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int>)library.Export("MPI_Isend");
        test = (delegate* unmanaged<nint*, int*, int*, int>)library.Export("MPI_Test");
        iprobe = (delegate* unmanaged<int, int, nint, int*, int*, int>)library.Export("MPI_Iprobe");
        getCount = (delegate* unmanaged<int*, nint, int*, int>)library.Export("MPI_Get_count");
        receive = (delegate* unmanaged<void*, int, nint, int, int, nint, int*, int>)library.Export("MPI_Recv");

        // The default error handler ends the whole job, so no later call returns a failure.
        int provided;
        var initialize = (delegate* unmanaged<void*, void*, int, int*, int>)library.Export("MPI_Init_thread");
        if (initialize(null, null, ThreadFunneled, &provided) != 0 || provided < ThreadFunneled)
        {
            throw MpiLibrary.Refusal(
                "mpi-unusable", $"{library.Name} did not start, or allows no threads beside its own",
                "Use an MPI that is built with thread support.");
        }

        (Rank, Size) = (Ask("MPI_Comm_rank"), Ask("MPI_Comm_size"));
    }

    public int Rank { get; }

    public int Size { get; }

    public void Send(int rank, byte[] message)
    {
        GCHandle buffer = GCHandle.Alloc(message, GCHandleType.Pinned);
        nint request = 0;
        isend((void*)buffer.AddrOfPinnedObject(), message.Length, library.Byte, rank, Tag, library.World, &request);
        sending.Add((request, buffer));
        ReleaseSent();
    }

    /// <summary>The next message from any rank; null when none has come.</summary>
    public (int Rank, byte[] Message)? TryReceive()
    {
        ReleaseSent();
        int* status = stackalloc int[StatusIntegers];
        int hasCome, length;
        iprobe(library.AnySource, Tag, library.World, &hasCome, status);
        if (hasCome == 0)
        {
            // A probe that fails may itself have fetched the message.
            iprobe(library.AnySource, Tag, library.World, &hasCome, status);
        }

        if (hasCome == 0)
        {
            return null;
        }

        int source = status[library.SourceInStatus];
        getCount(status, library.Byte, &length);
        byte[] message = new byte[length];
        fixed (byte* start = message)
        {
            receive(start, length, library.Byte, source, Tag, library.World, status);
        }

        return (source, message);
    }

    public void Dispose()
    {
        for (ReleaseSent(); sending.Count > 0; ReleaseSent())
        {
            Thread.Sleep(1);
        }

        ((delegate* unmanaged<int>)library.Export("MPI_Finalize"))();
    }

    private int Ask(string function)
    {
        int answer;
        ((delegate* unmanaged<nint, int*, int>)library.Export(function))(library.World, &answer);
        return answer;
    }

    private void ReleaseSent()
    {
        int* status = stackalloc int[StatusIntegers];
        for (int i = sending.Count - 1; i >= 0; i--)
        {
            (nint request, GCHandle buffer) = sending[i];
            int isSent;
            test(&request, &isSent, status);
            if (isSent != 0)
            {
                buffer.Free();
                sending.RemoveAt(i);
            }
        }
    }
}
