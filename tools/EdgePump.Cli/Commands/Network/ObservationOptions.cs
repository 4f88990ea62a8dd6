using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// The options that <c>network calibrate</c> and <c>network estimate</c> share: the file of readings from pressure
/// gauges and flow meters, and the standard errors of those sensors.
/// </summary>
internal sealed class ObservationOptions
{
    private static readonly SensorNoise DefaultNoise = new();

    private readonly Option<string> _file = new("--observations")
    {
        Description =
            "A table of time_s,kind,id,value. Kinds: head or pressure in m, flow in m3/h, opening in percent.",
        HelpName = "FILE",
        Required = true,
    };

    private readonly NumberOption _headNoiseM =
        new("--head-noise", "M", "The standard error of a pressure gauge.", new(0.001, 100), DefaultNoise.HeadM);

    private readonly NumberOption _flowNoiseM3h =
        new("--flow-noise", "M3H", "The standard error of a flow meter.", new(0.001, 1e5), DefaultNoise.FlowM3h);

    /// <summary>Call it last. It puts the file first in the help, and the rest after the command's options.</summary>
    public ObservationOptions(Command command)
    {
        command.Options.Insert(0, _file);
        command.AddOptions(_headNoiseM, _flowNoiseM3h);
        Tables = new TableOptions(command);
    }

    public TableOptions Tables { get; }

    public string Path(ParseResult parsed) => parsed.GetRequiredValue(_file);

    /// <summary>The readings, grouped by their time.</summary>
    public IReadOnlyList<Moment> Read(ParseResult parsed, PipeNetwork network, Terminal terminal) =>
        ObservationFile.Read(Path(parsed), network, Tables.Read(parsed, terminal));

    public SensorNoise Noise(ParseResult parsed) => new(_headNoiseM.Value(parsed), _flowNoiseM3h.Value(parsed));
}
