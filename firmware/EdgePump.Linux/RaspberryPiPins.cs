using EdgePump.Board.Wiring;

namespace EdgePump.Linux;

/// <summary>
/// GPIO numbers of the 40-pin header. The outputs are among 9 to 27, which are pulled low until they are opened.
/// </summary>
internal static class RaspberryPiPins
{
    public static PinMap Map() => new(run: [17, 27, 22, 23], running: [5, 6, 12, 13], healthy: [16, 19, 20, 21])
    {
        Auto = 24,
        Hand = 25,
        Key = 26,
        Water = 7,
        Reset = 8,
        NoAlarm = 9,
        Watchdog = 10,
    };
}
