using System.Runtime.InteropServices;
using KikLang;

namespace Kik.Cli;

/// <summary>
/// The system's MPI, found at run time. The MPICH family and Open MPI agree on the functions but not on the handles:
/// those of the first are fixed integers, those of the second addresses in the library. Both pass in a register.
/// </summary>
internal sealed class MpiLibrary
{
    private const string OverrideVariable = "KIK_MPI_LIBRARY";

    private static readonly string[] MpichNames =
        ["libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12", "libmpi.12.dylib"];

    private static readonly string[] OpenMpiNames = ["libmpi.so.40", "libmpi.40.dylib"];

    private readonly nint handle;

    private MpiLibrary(string name, nint handle)
    {
        (Name, this.handle) = (name, handle);
        (World, Byte, AnySource, SourceInStatus) =
            NativeLibrary.TryGetExport(handle, "ompi_mpi_comm_world", out nint world)
                ? (world, Export("ompi_mpi_byte"), -1, 0)
                : (0x44000000, 0x4c00010d, -2, 2);
    }

    public string Name { get; }

    /// <summary>MPI_COMM_WORLD.</summary>
    public nint World { get; }

    /// <summary>MPI_BYTE.</summary>
    public nint Byte { get; }

    /// <summary>MPI_ANY_SOURCE.</summary>
    public int AnySource { get; }

    /// <summary>Which of the integers of an MPI_Status is MPI_SOURCE.</summary>
    public int SourceInStatus { get; }

    /// <summary>Loads the library that belongs to the launcher, where several are installed.</summary>
    public static MpiLibrary Find()
    {
        string[] names = Environment.GetEnvironmentVariable(OverrideVariable) is { Length: > 0 } chosen ? [chosen]
            : IsSet("OMPI_COMM_WORLD_SIZE") ? OpenMpiNames
            : IsSet("PMIX_RANK") ? [.. OpenMpiNames, .. MpichNames]
            : [.. MpichNames, .. OpenMpiNames];
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint handle)
                && NativeLibrary.TryGetExport(handle, "MPI_Init_thread", out _))
            {
                return new MpiLibrary(name, handle);
            }
        }

        throw Refusal(
            "no-mpi", $"--mpi needs an MPI library, and found none of {string.Join(", ", names)}",
            "Install MPICH or Open MPI (`apt install mpich`), or load your cluster's MPI module.");

        static bool IsSet(string variable) => Environment.GetEnvironmentVariable(variable) is not null;
    }

    public static KikException Refusal(string code, string message, string hint) =>
        new(Diagnostic.Error(code, "kik", message).WithHint($"{hint} {OverrideVariable} names the library to use."));

    public nint Export(string name) => NativeLibrary.GetExport(handle, name);
}
