using System.IO.Compression;

namespace EdgePump.Common;

/// <summary>Reads the bytes of a user's file, unpacking gzip, within a size limit.</summary>
public static class InputFile
{
    public const int Megabyte = 1024 * 1024;

    /// <summary>The contents of a file. Gzip is recognised by its first bytes, whatever the file is called.</summary>
    /// <exception cref="InputException">The file is missing, unreadable, damaged or over the limit.</exception>
    public static ReadOnlyMemory<byte> ReadBytes(string path, int limitBytes)
    {
        if (string.IsNullOrWhiteSpace(path))
        {
            throw new InputException("A file name is empty.");
        }

        if (Directory.Exists(path))
        {
            throw InputException.InFile(path, "this is a folder, not a file.");
        }

        try
        {
            // A logger or a spreadsheet may still have the file open.
            using var file = new FileStream(
                path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return ReadBytes(file, path, limitBytes);
        }
        catch (IOException missing) when (missing is FileNotFoundException or DirectoryNotFoundException)
        {
            throw InputException.InFile(path, "no such file.");
        }
        catch (UnauthorizedAccessException)
        {
            throw InputException.InFile(path, "no permission to read it.");
        }
    }

    /// <summary>The limit holds for the unpacked size too. The name is for messages.</summary>
    public static ReadOnlyMemory<byte> ReadBytes(Stream stream, string name, int limitBytes)
    {
        ArraySegment<byte> bytes = ReadToEnd(stream, name, limitBytes);
        return bytes.AsSpan() is [0x1F, 0x8B, ..] ? Unpack(bytes, name, limitBytes) : bytes;
    }

    private static ArraySegment<byte> Unpack(ArraySegment<byte> packed, string name, int limitBytes)
    {
        try
        {
            using var gzip = new GZipStream(
                new MemoryStream(packed.Array!, 0, packed.Count),
                CompressionMode.Decompress);
            ArraySegment<byte> bytes = ReadToEnd(gzip, name, limitBytes);
            return IsComplete(packed, bytes) ? bytes : throw new InvalidDataException();
        }
        catch (InvalidDataException)
        {
            throw InputException.InFile(name, "the gzip file is damaged or cut short.");
        }
    }

    // GZipStream takes a cut file for a short one. A whole file ends with the unpacked length of its last member.
    private static bool IsComplete(ReadOnlySpan<byte> packed, ReadOnlySpan<byte> unpacked)
    {
        const int SmallestGzip = 18;
        return packed.Length >= SmallestGzip
            && System.Buffers.Binary.BinaryPrimitives.ReadUInt32LittleEndian(packed[^4..]) <= unpacked.Length;
    }

    private static ArraySegment<byte> ReadToEnd(Stream stream, string name, int limitBytes)
    {
        long knownLength = stream.CanSeek ? stream.Length - stream.Position : 0;
        if (knownLength > limitBytes)
        {
            throw TooLarge(name, limitBytes);
        }

        using var bytes = new MemoryStream((int)knownLength);
        byte[] block = new byte[81920];
        for (int count = stream.Read(block); count > 0; count = stream.Read(block))
        {
            if (bytes.Length + count > limitBytes)
            {
                throw TooLarge(name, limitBytes);
            }

            bytes.Write(block, 0, count);
        }

        return new ArraySegment<byte>(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    private static InputException TooLarge(string name, int limitBytes) =>
        InputException.InFile(
            name, $"it holds more than {(double)limitBytes / Megabyte:0.###} MB, the limit for this kind of file.");
}
