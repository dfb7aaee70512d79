namespace Kik.Sources;

/// <summary>Reads streams whose length cannot be trusted: pipes, and compressed data.</summary>
internal static class BoundedStream
{
    private const int SmallestChunk = 1 << 14;
    private const int LargestChunk = 1 << 22;

    /// <summary>All of the stream, or null when it holds more than <paramref name="limit"/> bytes.</summary>
    public static byte[]? ReadAtMost(Stream stream, long limit)
    {
        if (stream.CanSeek && stream.Length > limit)
        {
            return null;
        }

        List<ArraySegment<byte>> chunks = [];
        long total = 0;

        // A file whose length is true is read in one piece, and never copied.
        int size = stream.CanSeek && stream.Length > 0 ? (int)stream.Length : SmallestChunk;
        for (; ; size = (int)Math.Clamp(total, SmallestChunk, LargestChunk))
        {
            byte[] chunk = GC.AllocateUninitializedArray<byte>(size);
            int length = stream.ReadAtLeast(chunk, size, throwOnEndOfStream: false);
            chunks.Add(new ArraySegment<byte>(chunk, 0, length));
            total += length;
            if (total > limit)
            {
                return null;
            }

            if (length < size)
            {
                return chunks[0].Array is { } first && first.Length == total ? first : Join(chunks, total);
            }
        }
    }

    private static byte[] Join(List<ArraySegment<byte>> chunks, long total)
    {
        byte[] whole = new byte[total];
        int offset = 0;
        foreach (ArraySegment<byte> chunk in chunks)
        {
            chunk.CopyTo(whole, offset);
            offset += chunk.Count;
        }

        return whole;
    }
}
