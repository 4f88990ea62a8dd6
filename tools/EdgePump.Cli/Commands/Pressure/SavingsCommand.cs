using System.CommandLine;
using EdgePump.Cli.Commands.Plans;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Estimation.Pressure;
using EdgePump.Hydraulics;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Pressure;

internal sealed class SavingsCommand : ICliCommand
{
    private readonly Argument<string> _network =
        new("NET.inp") { Description = "The zone's network; or give --curve.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string> _curve =
        new("--curve") { HelpName = "JSON", Description = "Work from the settings that 'pressure fit' wrote." };
    private readonly Option<string> _source =
        new("--source") { HelpName = "NODE", Description = "The reservoir that stands for the station." };
    private readonly NumberOption _ground =
        new("--source-elevation", "M", "What its pressure is measured from. Default: the next junction.", -1e4, 1e4);
    private readonly NumberOption _minPressure = new("--min-pressure", "M", "The pressure to keep everywhere.", 0, 400);
    private readonly Option<bool> _demandsOnly =
        new("--demand-nodes-only") { Description = "Keep it only at junctions that have a demand." };
    private readonly NumberOption _coefficient =
        new("--leak-coefficient", "C", "Each junction's leak in m3/s per m^N; with --curve, the zone's.", 0, 10);
    private readonly NumberOption _exponent =
        new("--leak-exponent", "N", "The pressure's power in the leakage.", 0.3, 3, LeakLaw.UsualExponent);
    private readonly NumberOption _knownLoss =
        new("--known-loss", "M3", "Today's leakage in a day, to fit the coefficient to.", 0.001, 1e8);
    private readonly Option<bool> _leakInDemand =
        new("--leak-in-demand") { Description = "The file's demands already contain the leakage." };
    private readonly NumberOption _ratio =
        new("--demand-ratio", "B", "The share of the base demand for the first result.", 0, 100, 1);
    private readonly Option<string> _pattern =
        new("--pattern") { HelpName = "F", Description = "A flow log, or one day's flows, for the day's shape." };
    private readonly Option<string> _column = new("--column") { HelpName = "C", Description = "Its flow column." };
    private readonly NumberOption _fixed =
        new("--fixed-discharge", "M", "Today's discharge pressure. Default: the least for the peak hour.", 0, 1000);
    private readonly NumberOption _suction = new("--suction", "M", "The pumps' suction pressure.", -10, 400, 0);
    private readonly NumberOption _efficiency = new(
        "--efficiency", "SHARE", "Of pump and motor together.", 0.05, 1, 0.7);
    private readonly NumberOption _energyPrice = new("--energy-price", "PRICE", "Of one kWh.", 0, 1e6, 0);
    private readonly NumberOption _waterPrice =
        new("--water-price", "PRICE", "Of one m3 that leaks, without its pumping.", 0, 1e6, 0);

    public CommandGroup Group => CommandGroup.Pressure;

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "savings",
            "Estimate what end-pressure control would save against a fixed discharge pressure.")
        {
            _network,
            _curve,
            _source,
            _ground,
            _minPressure,
            _demandsOnly,
            _coefficient,
            _exponent,
            _knownLoss,
            _leakInDemand,
            _ratio,
            _pattern,
            _column,
            _fixed,
            _suction,
            _efficiency,
            _energyPrice,
            _waterPrice,
        };
        var results = new ResultOptions(command);
        var tables = new TableOptions(command);
        command.SetAction(parsed => results.Deliver(
            parsed, terminal, [parsed.GetValue(_network), parsed.GetValue(_curve), parsed.GetValue(_pattern)], () =>
                Study(parsed, tables, terminal)));
        return command;
    }

    private SavingsReport Study(ParseResult parsed, TableOptions tables, Terminal terminal)
    {
        double minPressureM = _minPressure.Value(parsed);
        LeakLaw leak = ReadLeak(parsed, terminal);
        double[]? flowsM3h = parsed.GetValue(_pattern) is { } path
            ? DayPattern.ReadM3h(
                TimeSeriesTable.Read(path, tables.Read(parsed, terminal)),
                parsed.GetValue(_column),
                tables.Zone(parsed))
            : null;
        ILeakyZone zone = ReadZone(parsed, flowsM3h?.Max(), terminal);
        double[]? ratios = flowsM3h?.Select(flow => flow / flowsM3h.Max()).ToArray()
            ?? (zone as NetworkZone)?.OwnDemandRatios();
        zone.Leak = leak;
        var inputs = new SavingsInputs(minPressureM, ratios ?? SavingsInputs.TownDay)
        {
            FixedDischargeM = _fixed.Given(parsed),
            KnownLossM3PerDay = _knownLoss.Given(parsed),
            Efficiency = _efficiency.Value(parsed),
            SuctionM = _suction.Value(parsed),
            PricePerKwh = _energyPrice.Value(parsed),
            PricePerM3 = _waterPrice.Value(parsed),
        };
        SavingsStudy study = SavingsStudy.Of(zone, inputs);
        if (ratios is null)
        {
            terminal.Note(
                "The day's demand is an assumed town's, with its peak at a ratio of 1. --pattern gives your own.");
        }

        WarnOfDoubts(study, minPressureM, terminal);
        return new SavingsReport(
            study, inputs, _ratio.Value(parsed), zone.Keeping(minPressureM, _ratio.Value(parsed)),
            (zone as NetworkZone)?.GroundM);
    }

    private static void WarnOfDoubts(SavingsStudy study, double minPressureM, Terminal terminal)
    {
        if (study.Hours.MinBy(hour => hour.Fixed.EndM) is { } worst && worst.Fixed.EndM < minPressureM - 0.01)
        {
            terminal.Warn($"the fixed discharge leaves only {worst.Fixed.EndM:0.#} m at {worst.Hour:00}:00, "
                + "so control would raise the pressure then.");
        }

        if (!study.SourceSetsPressure)
        {
            terminal.Warn(
                "at times the zone needs no pressure from this source, or sends water back to it, so doubt the savings."
            );
        }
        else if (study.Fixed.LeakM3 > study.Hours.Sum(hour => hour.Fixed.FlowM3h))
        {
            terminal.Warn("the leakage is more than the station delivers. Check its size and unit.");
        }
    }

    private LeakLaw ReadLeak(ParseResult parsed, Terminal terminal)
    {
        switch (_coefficient.Given(parsed), _knownLoss.Given(parsed))
        {
            case (not null, not null):
                throw new InputException("Give --leak-coefficient or --known-loss, not both.");
            case (null, null):
                terminal.Note("Without --leak-coefficient or --known-loss, leakage is left out.");
                break;
        }

        return new LeakLaw(_coefficient.Given(parsed) ?? 0, _exponent.Value(parsed));
    }

    private ILeakyZone ReadZone(ParseResult parsed, double? peakM3h, Terminal terminal)
    {
        switch (parsed.GetValue(_network), parsed.GetValue(_curve))
        {
            case (null, { } path):
                HeadLossCurve curve = StudySettings.ReadCurve(path);
                return new CurveZone(curve, peakM3h ?? curve.FlowM3h);
            case ({ } path, null):
                return ReadNetwork(parsed, InpFile.Read(path), terminal);
            default:
                throw new InputException("Give either a network or --curve.");
        }
    }

    private NetworkZone ReadNetwork(ParseResult parsed, PipeNetwork network, Terminal terminal)
    {
        network.ReadWarnings.ToList().ForEach(terminal.Warn);
        string source = parsed.GetValue(_source) ?? (network.Reservoirs.ToArray() is [var only] ? only.Id
            : throw new InputException("Name the reservoir that stands for the station with --source."));
        var zone = new NetworkZone(
            network, source, parsed.GetValue(_leakInDemand), _ground.Given(parsed), parsed.GetValue(_demandsOnly));
        if (network.Junctions.Any(junction => junction.EmitterCoefficient > 0))
        {
            terminal.Warn("the model's own emitters are replaced by the study's leakage.");
        }

        if (network.Pumps.Any())
        {
            terminal.Warn("the model's pumps add their head to the source's, and their energy is not counted. "
                + "To study one of them, replace it and its suction side by a reservoir.");
        }

        if (network.Nodes.Count(node => node is not Junction) > 1)
        {
            terminal.Warn(
                "the other reservoirs and tanks stay at their starting heads, and only this source's energy is counted."
            );
        }

        if (_ground.Given(parsed) is null && zone.GroundM != 0)
        {
            terminal.Note(
                $"The discharge pressure is measured from {zone.GroundM:0.##} m. --source-elevation sets another level."
            );
        }

        return zone;
    }
}
