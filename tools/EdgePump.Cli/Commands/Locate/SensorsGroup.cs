namespace EdgePump.Cli.Commands.Locate;

internal static class SensorsGroup
{
    public static readonly CommandGroup Instance = new(
        "sensors", "Plan pressure sensors for burst location, and calibrate with them.");
}
