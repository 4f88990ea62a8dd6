using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Estimation.Pressure;
using EdgePump.Hydraulics;

namespace EdgePump.Cli.Commands.Pressure;

/// <summary>
/// The options of <c>pressure savings</c> that describe the zone: either a network model and the reservoir or valve
/// in it that stands for the station, or a head-loss curve that <c>pressure fit</c> wrote.
/// </summary>
internal sealed class SavingsZoneOptions
{
    private readonly Argument<string> _network =
        new("NET.inp") { Description = "The zone's network; or give --curve.", Arity = ArgumentArity.ZeroOrOne };

    private readonly Option<string> _curve =
        new("--curve") { HelpName = "JSON", Description = "Work from the settings that 'pressure fit' wrote." };

    private readonly Option<string> _source = new("--source")
    {
        HelpName = "ID",
        Description = "The reservoir that stands for the station, or a pressure-reducing valve or its outlet.",
    };

    private readonly NumberOption _sourceElevationM = new(
        "--source-elevation",
        "M",
        "The elevation that the discharge pressure is measured from. Default: that of the next junction.",
        new(-1e4, 1e4));

    private readonly Option<bool> _demandNodesOnly =
        new("--demand-nodes-only") { Description = "Keep the minimum pressure only at junctions that have a demand." };

    private readonly Option<bool> _leakInDemand =
        new("--leak-in-demand") { Description = "The network's demands already contain the leakage." };

    public SavingsZoneOptions(Command command)
    {
        command.Arguments.Add(_network);
        command.AddOptions(_curve, _source, _sourceElevationM, _demandNodesOnly, _leakInDemand);
    }

    public string?[] Inputs(ParseResult parsed) => [parsed.GetValue(_network), parsed.GetValue(_curve)];

    /// <param name="peakFlowM3h">A curve's flow at a demand ratio of 1. If null, the curve's own is used.</param>
    public ILeakyZone Read(ParseResult parsed, double? peakFlowM3h, Terminal terminal)
    {
        string? networkPath = parsed.GetValue(_network);
        string? curvePath = parsed.GetValue(_curve);
        if (networkPath is not null && curvePath is null)
        {
            return ReadNetworkZone(parsed, networkPath, terminal);
        }

        if (networkPath is null && curvePath is not null)
        {
            HeadLossCurve curve = StudySettings.ReadCurve(curvePath);
            return new CurveZone(curve, peakFlowM3h ?? curve.FlowM3h);
        }

        throw new InputException("Give either a network or --curve.");
    }

    private NetworkZone ReadNetworkZone(ParseResult parsed, string path, Terminal terminal)
    {
        PipeNetwork network = InpFile.Read(path);
        terminal.WarnAll(network.ReadWarnings);
        string source = parsed.GetValue(_source) ?? OnlyReservoirId(network);
        double? elevationM = parsed.GetValue(_sourceElevationM);
        var zone = new NetworkZone(
            network, source, parsed.GetValue(_leakInDemand), elevationM, parsed.GetValue(_demandNodesOnly));

        if (network.Junctions.Any(junction => junction.EmitterCoefficient > 0))
        {
            terminal.Warn("the model's own emitters are replaced by the study's leakage.");
        }

        if (zone.Valve is not null)
        {
            DescribeValveZone(zone, terminal);
            return zone;
        }

        WarnOfSimplifications(network, terminal);
        if (elevationM is null && zone.GroundM != 0)
        {
            terminal.Note(
                $"The discharge pressure is measured from an elevation of {zone.GroundM:0.##} m. "
                + "--source-elevation sets another.");
        }

        return zone;
    }

    private static string OnlyReservoirId(PipeNetwork network) => network.Reservoirs.ToArray() is [var only]
        ? only.Id
        : throw new InputException("Name the reservoir that stands for the station with --source, or a valve.");

    private static void DescribeValveZone(NetworkZone zone, Terminal terminal)
    {
        if (zone.PartnerValves.Count > 0)
        {
            terminal.Note(
                $"The zone is also fed by {string.Join(", ", zone.PartnerValves)}. Every setting is moved by the "
                + "same amount, and the savings need them all to be controlled.");
        }

        if (zone.StoresBehindValve.Count > 0)
        {
            terminal.Warn($"the zone has {string.Join(", ", zone.StoresBehindValve)}, held at the starting head.");
        }
    }

    private static void WarnOfSimplifications(PipeNetwork network, Terminal terminal)
    {
        if (network.Pumps.Any())
        {
            terminal.Warn(
                "the model's pumps add their head to the source's, and their energy is not counted. "
                + "To study one of them, replace it and its suction side by a reservoir.");
        }

        if (network.Nodes.Count(node => node is not Junction) > 1)
        {
            terminal.Warn(
                "the other reservoirs and tanks stay at their starting heads, "
                + "and only this source's energy is counted.");
        }
    }
}
