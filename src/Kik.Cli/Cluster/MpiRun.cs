using Kik.Experiments;
using KikLang;

namespace Kik.Cli;

/// <summary><c>kik run --mpi</c>: every rank compiles the program and runs units; rank 0 also hands them out.</summary>
internal static class MpiRun
{
    /// <summary>Only rank 0 prints, delivers and fails: a launcher would kill it mid-message if another did.</summary>
    public static int Run(Func<KikProgram> load, RunOptions options, Terminal terminal, Func<RunResult, int> deliver)
    {
        // Ranks that each took every core of their node would fight over them.
        options = options with { Threads = options.Threads ?? NumberIn("SLURM_CPUS_PER_TASK") ?? 1 };
        MpiLibrary library = MpiLibrary.Find();
        RunResult result;
        using (MpiWorld world = new(library))
        {
            int? launched =
                NumberIn("OMPI_COMM_WORLD_SIZE") ?? NumberIn("PMI_SIZE") ?? NumberIn("SLURM_STEP_NUM_TASKS");
            if (world.Size == 1 && launched > 1)
            {
                throw MpiLibrary.Refusal(
                    "mpi-mismatch", $"{launched} ranks were started, but {library.Name} sees only this one",
                    "Start kik with the mpiexec of that MPI, or give srun the --mpi type that it is built for.");
            }

            if (world.Rank != 0)
            {
                new WorkerRank(world).Serve(() => new Job(load(), options));
                return KikTool.Done;
            }

            result = new RootRank(world).Run(() =>
            {
                KikProgram program = load();
                terminal.Report(program.Warnings);
                return new Job(program, options);
            });
        }

        return deliver(result);
    }

    private static int? NumberIn(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out int number) && number > 0 ? number : null;
}
