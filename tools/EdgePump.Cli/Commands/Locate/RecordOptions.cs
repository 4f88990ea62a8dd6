using System.CommandLine;
using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Sensing;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>The options that name what the sensors recorded: arrival times, or a log of pressures.</summary>
internal sealed class RecordOptions
{
    private readonly Option<string> _arrivals = new("--arrivals")
    {
        HelpName = "FILE",
        Description = "Table of sensor,time: when the drop reached each, in seconds or as timestamps.",
    };

    private readonly Option<string> _pressures = new("--pressures")
    {
        HelpName = "FILE",
        Description = "Log with the time first, then a column per sensor. A header may name a unit: P1 (bar).",
    };

    private readonly Option<string> _period = new("--period")
    {
        HelpName = "S",
        Description = "The sampling period that the times were read at, which limits how exact they are.",
    };

    private readonly Option<string> _minDrop = new("--min-drop")
    {
        HelpName = "M",
        Description = $"The least drop within a second that counts in a log. Default: {EdgeDetector.DefaultMinDropM}.",
    };

    public RecordOptions(Command command) =>
        Array.ForEach<Option>([_arrivals, _pressures, _period, _minDrop], command.Options.Add);

    public IEnumerable<string?> Inputs(ParseResult parsed) => [parsed.GetValue(_arrivals), parsed.GetValue(_pressures)];

    public bool AreArrivals(ParseResult parsed) => (parsed.GetValue(_arrivals), parsed.GetValue(_pressures)) switch
    {
        (not null, null) => true,
        (null, not null) => false,
        _ => throw new InputException("Give either --arrivals or --pressures."),
    };

    /// <summary>Gives the record to the watch. True when its times are timestamps.</summary>
    public bool Feed(
        BurstWatch watch,
        ParseResult parsed,
        TableReadOptions reading,
        Terminal terminal,
        bool areRises = false)
    {
        double periodS = NumberList.One(parsed, _period, 0, 60, "s") ?? 0;
        double minDropM = NumberList.One(parsed, _minDrop, 0.01, 100, "m") ?? EdgeDetector.DefaultMinDropM;
        if (AreArrivals(parsed))
        {
            ArrivalFile file = ArrivalFile.Read(
                UserTable.Read(parsed.GetRequiredValue(_arrivals), reading), watch.Site.Sensors, periodS);
            foreach (Arrival arrival in file.Arrivals)
            {
                watch.Add(arrival);
            }

            return file.HasTimestamps;
        }

        PressureLog log = PressureLog.Read(
            TimeSeriesTable.Read(parsed.GetRequiredValue(_pressures), reading), watch.Site.Sensors, terminal.Warn);
        (areRises ? log.UpsideDown() : log).Replay(watch, minDropM, periodS);
        return log.HasTimestamps;
    }
}
