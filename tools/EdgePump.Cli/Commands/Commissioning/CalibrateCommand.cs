using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

internal sealed class CalibrateCommand()
    : StationCommand("calibrate", "Calibrate a sensor: hold, then zero, span or elevation, then done.")
{
    private readonly Argument<string> _sensor =
        new Argument<string>("SENSOR").AcceptOnlyFromAmong("discharge", "end", "backup", "suction", "level", "flow");

    private readonly Argument<string> _point = new Argument<string>("STEP").AcceptOnlyFromAmong(
        "hold", "zero", "span", "elevation", "done");

    private readonly Argument<double?> _value = new("VALUE")
    {
        Description =
            "What the reference shows at the transducer, or its elevation: m, or m3/h for flow. Default for zero: 0.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    protected override void Define(Command command) => Array.ForEach<Argument>([_sensor, _point, _value], command.Add);

    protected override bool Prepare(ParseResult parsed, Terminal terminal) =>
        (parsed.GetValue(_point), parsed.GetValue(_value)) switch
        {
            ("span" or "elevation", null) => throw new InputException($"{parsed.GetValue(_point)} needs a VALUE."),
            ("hold" or "done", not null) => throw new InputException($"{parsed.GetValue(_point)} takes no VALUE."),
            (_, double value) when !double.IsFinite(value) => throw new InputException("VALUE must be a number."),
            _ => false,
        };

    protected override async Task RunAsync(StationCall call)
    {
        string sensor = call.Parsed.GetRequiredValue(_sensor);
        string point = call.Parsed.GetRequiredValue(_point);
        CommandResult result = await call.CommandAsync(
            "calibrate",
            new()
            {
                ["sensor"] = sensor,
                ["point"] = point,
                ["value"] = call.Parsed.GetValue(_value) ?? 0,
            });
        string unit = sensor == "flow" ? "m3/h" : "m";
        call.Report(
            new
            {
                call.Station.Station,
                Ok = true,
                Sensor = sensor,
                Point = point,
                Unit = unit,
                result.AsFound,
                result.AsLeft,
            },
            point switch
            {
                "hold" => $"Control and burst detection are held for 15 minutes. "
                    + $"The {sensor} sensor may come off its tapping.",
                "done" => "Control and burst detection run again.",
                _ => $"{sensor} {point}: as found {result.AsFound:0.000} {unit}, as left {result.AsLeft:0.000} {unit}.",
            });
    }
}
