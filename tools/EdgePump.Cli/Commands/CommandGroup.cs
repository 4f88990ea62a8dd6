namespace EdgePump.Cli.Commands;

internal sealed record CommandGroup(string Name, string Description)
{
    public static readonly CommandGroup Station = new("station", "Run, commission and tune stations.");
    public static readonly CommandGroup Network = new("network", "Solve and study a pipe network.");
    public static readonly CommandGroup Flow = new("flow", "Forecast and watch a zone's inflow.");
    public static readonly CommandGroup Pressure = new("pressure", "Study what a lower pressure would save.");
}
