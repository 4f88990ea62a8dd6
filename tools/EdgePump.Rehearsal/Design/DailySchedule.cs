using System.Globalization;
using EdgePump.Rehearsal.Model;

namespace EdgePump.Rehearsal.Design;

/// <summary>
/// Writes a pressure that varies over the model's day as a station's schedule, such as "06:00=38 22:00=30".
/// </summary>
internal static class DailySchedule
{
    // A schedule's text has room for this many entries.
    private const int MostEntries = 24;
    private const int HourS = 3600;

    /// <summary>The schedule, or null if the pressure is the same all day.</summary>
    public static string? Of(ModelDay day, Func<ModelState, double> pressureM)
    {
        IEnumerable<double> everyStep = day.States.Select(state => state.TimeS).Where(s => s < ModelDay.DurationS);
        List<(double TimeS, double PressureM)> changes = ChangesAt(everyStep, day, pressureM);
        if (changes.Count > MostEntries)
        {
            changes = ChangesAt(Enumerable.Range(0, MostEntries).Select(hour => (double)hour * HourS), day, pressureM);
        }

        // Of several changes in one minute, only the last one lasts.
        IEnumerable<string> entries = changes
            .GroupBy(change => ClockOf(change.TimeS, day))
            .Select(minute => string.Create(CultureInfo.InvariantCulture, $"{minute.Key}={minute.Last().PressureM}"));
        return changes.Count > 1 ? string.Join(' ', entries) : null;
    }

    private static string ClockOf(double timeS, ModelDay day) =>
        TimeSpan.FromSeconds(day.Network.Times.ClockAt((long)timeS)).ToString(@"hh\:mm", CultureInfo.InvariantCulture);

    private static List<(double TimeS, double PressureM)> ChangesAt(
        IEnumerable<double> timesS, ModelDay day, Func<ModelState, double> pressureM)
    {
        List<(double TimeS, double PressureM)> changes = [];
        foreach (double timeS in timesS)
        {
            double valueM = Math.Round(pressureM(day.At(timeS)), 1);
            if (changes.Count == 0 || valueM != changes[^1].PressureM)
            {
                changes.Add((timeS, valueM));
            }
        }

        return changes;
    }
}
