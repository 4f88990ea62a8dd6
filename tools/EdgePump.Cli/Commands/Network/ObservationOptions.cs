using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

/// <summary>The readings of gauges and meters, and how far they are trusted.</summary>
internal sealed class ObservationOptions
{
    private readonly Option<string> _file = new("--observations")
    {
        Description =
            "A table of time_s,kind,id,value. Kinds: head or pressure in m, flow in m3/h, opening in percent.",
        HelpName = "FILE",
        Required = true,
    };

    private readonly Option<double?> _headNoise =
        Number("--head-noise", "M", "A gauge's standard error. Default: 0.1 m.", 0.001, 100);
    private readonly Option<double?> _flowNoise =
        Number("--flow-noise", "M3H", "A meter's standard error. Default: 1 m3/h.", 0.001, 1e5);

    /// <summary>Call it after the command's own options.</summary>
    public ObservationOptions(Command command)
    {
        command.Options.Insert(0, _file);
        command.Options.Add(_headNoise);
        command.Options.Add(_flowNoise);
        Table = new TableOptions(command);
    }

    public TableOptions Table { get; }

    public string Path(ParseResult parsed) => parsed.GetRequiredValue(_file);

    public IReadOnlyList<Moment> Read(ParseResult parsed, PipeNetwork network, Terminal terminal) =>
        ObservationFile.Read(Path(parsed), network, Table.Read(parsed, terminal));

    public SensorNoise Noise(ParseResult parsed) =>
        new(
            parsed.GetValue(_headNoise) ?? new SensorNoise().HeadM,
            parsed.GetValue(_flowNoise) ?? new SensorNoise().FlowM3h);
}
