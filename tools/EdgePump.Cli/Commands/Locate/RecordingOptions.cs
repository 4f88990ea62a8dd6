using System.CommandLine;
using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Sensing;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>
/// The options that name what the sensors recorded: either a table of the times at which a pressure drop arrived, or a
/// log of the pressures themselves.
/// </summary>
internal sealed class RecordingOptions
{
    private readonly Option<string> _arrivals = new("--arrivals")
    {
        HelpName = "FILE",
        Description = "Table of sensor,time: when the drop reached each sensor, in seconds or as timestamps.",
    };

    private readonly Option<string> _pressures = new("--pressures")
    {
        HelpName = "FILE",
        Description = "Log with the time first, then a column per sensor. A header may name a unit: P1 (bar). "
            + "Or the trace of 'simulate'.",
    };

    private readonly NumberOption _periodS =
        new("--period", "S", "The sampling period of the sensors, which limits how exact the times are.", new(0, 60));

    private readonly NumberOption _minDropM = new(
        "--min-drop",
        "M",
        "The smallest drop within a second that counts as an event in a log.",
        new(0.01, 100),
        EdgeDetector.DefaultMinDropM);

    public RecordingOptions(Command command) => command.AddOptions(_arrivals, _pressures, _periodS, _minDropM);

    public IEnumerable<string?> Inputs(ParseResult parsed) => [parsed.GetValue(_arrivals), parsed.GetValue(_pressures)];

    /// <summary>True for <c>--arrivals</c> and false for <c>--pressures</c>. Exactly one must be given.</summary>
    public bool IsArrivalTable(ParseResult parsed)
    {
        bool hasArrivals = parsed.GetValue(_arrivals) is not null;
        bool hasPressures = parsed.GetValue(_pressures) is not null;
        return hasArrivals != hasPressures
            ? hasArrivals
            : throw new InputException("Give either --arrivals or --pressures.");
    }

    /// <summary>Reads the recording and passes it to the burst locator.</summary>
    /// <param name="eventsAreRises">The detector only finds drops, so a log of rises is inverted first.</param>
    /// <returns>True if the recording's times are timestamps, and false if they are plain seconds.</returns>
    public bool Replay(
        BurstWatch watch,
        ParseResult parsed,
        TableReadOptions readOptions,
        Terminal terminal,
        bool eventsAreRises = false)
    {
        // Zero means that the period is not stated.
        double periodS = parsed.GetValue(_periodS) ?? 0;
        if (IsArrivalTable(parsed))
        {
            UserTable arrivalTable = UserTable.Read(parsed.GetRequiredValue(_arrivals), readOptions);
            ArrivalFile file = ArrivalFile.Read(arrivalTable, watch.Site.Sensors, periodS);
            foreach (Arrival arrival in file.Arrivals)
            {
                watch.Add(arrival);
            }

            return file.HasTimestamps;
        }

        UserTable logTable = UserTable.Read(parsed.GetRequiredValue(_pressures), readOptions);
        PressureLog log = PressureLog.ReadAny(logTable, watch.Site.Sensors, terminal.Warn);
        PressureLog drops = eventsAreRises ? log.UpsideDown() : log;
        drops.Replay(watch, _minDropM.Value(parsed), periodS);
        return log.HasTimestamps;
    }
}
