namespace KikLang;

/// <summary>The only way in which KikLang reads a file. Derive from it to serve files from elsewhere.</summary>
public abstract class FileResolver
{
    /// <summary>Reads from the file system.</summary>
    public static FileResolver Disk { get; } = new DiskResolver();

    /// <summary>Refuses every file, so that a script can reach nothing but its own text.</summary>
    public static FileResolver None { get; } = new NoResolver();

    /// <summary>Opens a file for reading. It may be called from several threads at once.</summary>
    /// <param name="path">The path as given, joined to the folder of the file that names it.</param>
    /// <exception cref="IOException">The file cannot be read. The message goes into the diagnostic.</exception>
    public abstract Stream Open(string path);

    private sealed class DiskResolver : FileResolver
    {
        public override Stream Open(string path) =>
            Directory.Exists(path) ? throw new IOException("it is a folder") : File.OpenRead(path);
    }

    private sealed class NoResolver : FileResolver
    {
        public override Stream Open(string path) => throw new IOException("reading files is switched off");
    }
}
