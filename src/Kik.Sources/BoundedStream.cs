namespace Kik.Sources;

/// <summary>Reads streams whose length cannot be trusted: pipes, and compressed data.</summary>
internal static class BoundedStream
{
    /// <summary>All of the stream, or null when it holds more than <paramref name="limit"/> bytes.</summary>
    public static byte[]? ReadAtMost(Stream stream, long limit)
    {
        if (stream.CanSeek && stream.Length > limit)
        {
            return null;
        }

        List<ArraySegment<byte>> chunks = [];
        long total = 0;
        for (int size = 1 << 14; ; size = Math.Min(2 * size, 1 << 22))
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
                return Join(chunks, total);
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
