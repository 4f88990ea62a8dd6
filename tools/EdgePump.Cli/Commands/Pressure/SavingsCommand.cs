using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Estimation.Pressure;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Pressure;

/// <summary>
/// <c>pressure savings</c>: compares the leakage, energy and cost of a day at a fixed discharge pressure with those of
/// a day under end-pressure control. A demand ratio is the demand as a multiple of the zone's base demand.
/// </summary>
internal sealed class SavingsCommand : ICliCommand
{
    private const double PressureToleranceM = 0.01;

    private readonly NumberOption _minPressureM =
        new("--min-pressure", "M", "The pressure to keep everywhere.", new(0, 400)) { Required = true };

    private readonly NumberOption _leakCoefficient = new(
        "--leak-coefficient",
        "C",
        "Each junction leaks C x pressure^N, in m3/s. With --curve, the whole zone does.",
        new(0, 10));

    private readonly NumberOption _leakExponent =
        new("--leak-exponent", "N", "The exponent of the pressure in the leakage.", new(0.3, 3), LeakLaw.UsualExponent);

    private readonly NumberOption _knownLossM3 =
        new("--known-loss", "M3", "The present leakage in a day, to fit the coefficient to.", new(0.001, 1e8));

    private readonly NumberOption _demandRatio = new(
        "--demand-ratio", "B", "The multiple of the base demand to give the least discharge for.", new(0, 100), 1);

    private readonly Option<string> _pattern =
        new("--pattern") { HelpName = "F", Description = "A flow log, or one day's flows, for the daily pattern." };

    private readonly Option<string> _column =
        new("--column") { HelpName = "C", Description = "The column of the flow in that file." };

    private readonly NumberOption _fixedDischargeM = new(
        "--fixed-discharge",
        "M",
        "The present discharge pressure. Default: a valve's setting, or the least that serves the peak hour.",
        new(0, 1000));

    private readonly NumberOption _suctionM = new("--suction", "M", "The pumps' suction pressure.", new(-10, 400), 0);

    private readonly NumberOption _efficiency =
        new("--efficiency", "SHARE", "The efficiency of pump and motor together.", new(0.05, 1), 0.7);

    private readonly NumberOption _energyPrice =
        new("--energy-price", "PRICE", "The price of one kWh.", new(0, 1e6), 0);

    private readonly NumberOption _waterPrice =
        new("--water-price", "PRICE", "The cost of one m3 that leaks, without its pumping.", new(0, 1e6), 0);

    public CommandGroup Group => CommandGroup.Pressure;

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "savings", "Estimate what end-pressure control would save against a fixed discharge pressure.");
        var zone = new SavingsZoneOptions(command);
        command.AddOptions(
            _minPressureM, _leakCoefficient, _leakExponent, _knownLossM3, _demandRatio, _pattern, _column,
            _fixedDischargeM, _suctionM, _efficiency, _energyPrice, _waterPrice);
        var outputs = new StudyOutputOptions(command);
        var tables = new TableOptions(command);
        command.SetAction(parsed =>
        {
            string?[] inputs = [.. zone.Inputs(parsed), parsed.GetValue(_pattern)];
            outputs.RunStudy(parsed, terminal, inputs, () => Study(parsed, zone, tables, terminal));
        });
        return command;
    }

    private SavingsReport Study(
        ParseResult parsed, SavingsZoneOptions zoneOptions, TableOptions tables, Terminal terminal)
    {
        double minPressureM = _minPressureM.Value(parsed);
        LeakLaw leak = ReadLeakLaw(parsed, terminal);
        double[]? hourlyFlowsM3h = ReadDailyPattern(parsed, tables, terminal);
        ILeakyZone zone = zoneOptions.Read(parsed, hourlyFlowsM3h?.Max(), terminal);
        var networkZone = zone as NetworkZone;
        double[]? hourlyRatios = hourlyFlowsM3h is null ? networkZone?.OwnDemandRatios() : RatiosToPeak(hourlyFlowsM3h);
        zone.Leak = leak;

        var inputs = new SavingsInputs(minPressureM, hourlyRatios ?? SavingsInputs.TownDay)
        {
            FixedDischargeM = parsed.GetValue(_fixedDischargeM) ?? ValveSettingM(networkZone),
            IsPumped = networkZone?.Valve is null,
            KnownLossM3PerDay = parsed.GetValue(_knownLossM3),
            Efficiency = _efficiency.Value(parsed),
            SuctionM = _suctionM.Value(parsed),
            PricePerKwh = _energyPrice.Value(parsed),
            PricePerM3 = _waterPrice.Value(parsed),
        };
        SavingsStudy study = SavingsStudy.Of(zone, inputs);
        if (hourlyRatios is null)
        {
            terminal.Note(
                "A typical town's daily pattern is assumed, with its peak at a demand ratio of 1. "
                + "--pattern gives your own.");
        }

        bool isShared = networkZone?.PartnerValves.Count > 0;
        WarnOfImplausibleResults(study, minPressureM, isShared, terminal);
        double demandRatio = _demandRatio.Value(parsed);
        ZoneState atDemandRatio = zone.Keeping(minPressureM, demandRatio);
        return new SavingsReport(study, inputs, demandRatio, atDemandRatio, networkZone?.GroundM);
    }

    private LeakLaw ReadLeakLaw(ParseResult parsed, Terminal terminal)
    {
        double? coefficient = parsed.GetValue(_leakCoefficient);
        double? knownLossM3 = parsed.GetValue(_knownLossM3);
        if (coefficient is not null && knownLossM3 is not null)
        {
            throw new InputException("Give --leak-coefficient or --known-loss, not both.");
        }

        if (coefficient is null && knownLossM3 is null)
        {
            terminal.Note("Without --leak-coefficient or --known-loss, leakage is left out.");
        }

        return new LeakLaw(coefficient ?? 0, _leakExponent.Value(parsed));
    }

    private double[]? ReadDailyPattern(ParseResult parsed, TableOptions tables, Terminal terminal)
    {
        if (parsed.GetValue(_pattern) is not { } path)
        {
            return null;
        }

        TimeSeriesTable table = TimeSeriesTable.Read(path, tables.Read(parsed, terminal));
        return DayPattern.ReadM3h(table, parsed.GetValue(_column), tables.Zone(parsed));
    }

    private static double[] RatiosToPeak(double[] flowsM3h)
    {
        double peakM3h = flowsM3h.Max();
        return Array.ConvertAll(flowsM3h, flowM3h => flowM3h / peakM3h);
    }

    private static double? ValveSettingM(NetworkZone? zone) =>
        zone?.Valve is { } valve ? valve.To.ElevationM + valve.Setting - zone.GroundM : null;

    private static void WarnOfImplausibleResults(
        SavingsStudy study, double minPressureM, bool isShared, Terminal terminal)
    {
        HourSavings? worst = study.Hours.MinBy(hour => hour.Fixed.EndM);
        if (worst is not null && worst.Fixed.EndM < minPressureM - PressureToleranceM)
        {
            terminal.Warn(
                $"the fixed discharge leaves only {worst.Fixed.EndM:0.#} m at {worst.Hour:00}:00, "
                + "so control would raise the pressure then.");
        }

        double deliveredM3 = study.Hours.Sum(hour => hour.Fixed.FlowM3h);
        if (!study.SourceSetsPressure)
        {
            terminal.Warn(
                "at times the zone needs no pressure from this source, or sends water back to it, "
                + "so the savings are unreliable.");
        }
        else if (!isShared && study.Fixed.LeakM3 > deliveredM3)
        {
            terminal.Warn("the leakage is more than the station delivers. Check its size and unit.");
        }
    }
}
