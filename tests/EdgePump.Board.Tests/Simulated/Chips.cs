namespace EdgePump.Board.Tests.Simulated;

/// <summary>An I2C target, byte for byte as its datasheet describes it.</summary>
internal interface IChip
{
    void Write(ReadOnlySpan<byte> bytes);

    void Read(Span<byte> bytes);
}

/// <summary>
/// A conversion takes several transfers. Until it ends the last result stays, and a new start is ignored.
/// </summary>
internal sealed class Ads1115Chip : IChip
{
    private const int PowerOnConfig = 0x0583;
    private static readonly double[] FullScaleV = [6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256];

    private int _pointer;
    private int _config = PowerOnConfig;
    private int _converting;
    private int _result;
    private int _transfersLeft;

    /// <summary>Through the 100 ohm shunts.</summary>
    public double[] Milliamps { get; } = [4, 4, 4, 4];

    public List<int> ConvertedChannels { get; } = [];

    public bool BrownsOutInNextConversion { get; set; }

    public bool IsStuck { get; set; }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        Tick();
        _pointer = bytes[0] & 3;
        if (bytes.Length == 3 && _pointer == 1)
        {
            _config = ((bytes[1] & 0x7F) << 8) | bytes[2];
            bool starts = (bytes[1] & 0x80) != 0 || (bytes[1] & 1) == 0;
            (_converting, _transfersLeft) =
                starts && _transfersLeft == 0 ? (_config, 9) : (_converting, _transfersLeft);
        }
    }

    public void Read(Span<byte> bytes)
    {
        Tick();
        int word = _pointer == 0 ? _result : _config | (_transfersLeft == 0 ? 0x8000 : 0);
        bytes[0] = (byte)(word >> 8);
        bytes[1] = (byte)word;
    }

    private void Tick()
    {
        if (_transfersLeft == 0 || IsStuck || --_transfersLeft > 0)
        {
            return;
        }

        int channel = ((_converting >> 12) & 7) - 4;
        ConvertedChannels.Add(channel);
        _result = (int)
            Math.Clamp(Math.Round(Milliamps[channel] / 10 / FullScaleV[(_converting >> 9) & 7] * 32768), -32768, 32767);
        if (BrownsOutInNextConversion)
        {
            _config = PowerOnConfig;
            _result = 0;
            BrownsOutInNextConversion = false;
        }
    }
}

/// <summary>It leaves the factory at half scale, and ignores writes for 50 ms after one to its EEPROM.</summary>
internal sealed class Mcp4725Chip(Func<long> nowUs) : IChip
{
    private long _busyUntilUs;

    public int Code { get; private set; } = 0x800;

    public int StoredCode { get; private set; } = 0x800;

    public int EepromWrites { get; private set; }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        if (nowUs() < _busyUntilUs)
        {
            return;
        }

        bool isFast = bytes[0] < 0x40;
        Assert.Equal(0, bytes[0] & (isFast ? 0x30 : 0x06));
        Code = isFast ? (bytes[0] << 8) | bytes[1] : (bytes[1] << 4) | (bytes[2] >> 4);
        if (bytes[0] >> 5 == 3)
        {
            StoredCode = Code;
            _busyUntilUs = nowUs() + 50_000;
            EepromWrites++;
        }
    }

    public void Read(Span<byte> bytes) =>
        (
            (ReadOnlySpan<byte>)[0xC0, (byte)(Code >> 4), (byte)(Code << 4), (byte)(StoredCode >> 8), (byte)StoredCode]
        ).CopyTo(bytes);
}

/// <summary>As after a first power-up: 2000-01-01, with the oscillator-stop flag set.</summary>
internal sealed class Ds3231Chip : IChip
{
    private int _pointer;

    public byte[] Registers { get; } = [0, 0, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0x1C, 0x88, 0, 0, 0];

    public void Write(ReadOnlySpan<byte> bytes)
    {
        _pointer = bytes[0];
        bytes[1..].CopyTo(Registers.AsSpan(_pointer));
    }

    public void Read(Span<byte> bytes) => Registers.AsSpan(_pointer, bytes.Length).CopyTo(bytes);
}
