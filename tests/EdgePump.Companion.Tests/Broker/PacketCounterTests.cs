using EdgePump.Companion.Broker;

namespace EdgePump.Companion.Tests.Broker;

public class PacketCounterTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(2048)]
    public void Packets_are_counted_however_the_network_cuts_the_stream(int chunkBytes)
    {
        byte[] ping = [0xC0, 0];
        byte[] longPublish = [0x30, 0xC8, 0x01, .. Enumerable.Repeat((byte)0xFF, 200)];
        byte[] stream = [.. ping, .. longPublish, .. ping, .. longPublish[..100]];
        var counter = new PacketCounter();

        int packets = stream.Chunk(chunkBytes).Sum(chunk => counter.Count(chunk));

        Assert.Equal(3, packets);
        Assert.False(counter.HasSeenOversizedPacket);
    }

    [Theory]
    [InlineData(new byte[] { 0x30, 0x80, 0x80, 0x08 }, false)]
    [InlineData(new byte[] { 0x30, 0x81, 0x80, 0x08 }, true)]
    [InlineData(new byte[] { 0x30, 0x80, 0x80, 0x80, 0x80 }, true)]
    public void A_length_above_128_KiB_or_without_an_end_is_oversized(byte[] header, bool isOversized)
    {
        var counter = new PacketCounter();

        counter.Count(header);

        Assert.Equal(isOversized, counter.HasSeenOversizedPacket);
    }
}
