namespace EdgePump.Companion.Broker;

/// <summary>
/// Finds the boundaries of MQTT packets in a stream of bytes, without keeping any of them. A packet is one byte of
/// type, one to four bytes of length, and a body of that length. Each length byte holds seven bits, lowest first, and
/// has its top bit set if another follows (MQTT 3.1.1, section 2.2.3).
/// </summary>
internal sealed class PacketCounter
{
    private const int MaxLengthBytes = 4;
    private const int BitsPerLengthByte = 7;
    private const int LengthBits = 0x7F;
    private const int ContinuationBit = 0x80;

    private Field _next = Field.Type;
    private int _lengthBytesRead;
    private int _bodyBytesLeft;

    private enum Field
    {
        Type,
        Length,
        Body,
    }

    /// <summary>True once a header has announced more than <see cref="BrokerOptions.MaxPacketBytes"/>.</summary>
    public bool HasSeenOversizedPacket { get; private set; }

    /// <summary>Takes the next bytes of the stream, and returns how many packets end within them.</summary>
    public int Count(ReadOnlySpan<byte> bytes)
    {
        int packets = 0;
        while (!bytes.IsEmpty && !HasSeenOversizedPacket)
        {
            int used = 1;
            switch (_next)
            {
                case Field.Type:
                    _lengthBytesRead = 0;
                    _next = Field.Length;
                    break;
                case Field.Length:
                    ReadLengthByte(bytes[0]);
                    break;
                case Field.Body:
                    used = Math.Min(_bodyBytesLeft, bytes.Length);
                    _bodyBytesLeft -= used;
                    break;
            }

            if (_next == Field.Body && _bodyBytesLeft == 0)
            {
                _next = Field.Type;
                packets++;
            }

            bytes = bytes[used..];
        }

        return packets;
    }

    private void ReadLengthByte(byte value)
    {
        _bodyBytesLeft += (value & LengthBits) << (BitsPerLengthByte * _lengthBytesRead);
        _lengthBytesRead++;
        bool continues = (value & ContinuationBit) != 0;
        _next = continues ? Field.Length : Field.Body;
        HasSeenOversizedPacket =
            _bodyBytesLeft > BrokerOptions.MaxPacketBytes || (continues && _lengthBytesRead == MaxLengthBytes);
    }
}
