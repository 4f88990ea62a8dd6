using EdgePump.Client;
using EdgePump.Common;
using NodaTime;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>Lets a user give <c>clock.zone</c> as a zone's name, which no station knows.</summary>
internal static class ZoneSetting
{
    /// <summary>Puts the station's rule in the place of a name, and returns a warning or null.</summary>
    public static string? Resolve(IDictionary<string, string> values)
    {
        if (!values.TryGetValue(BoardZone.ParameterName, out string? text))
        {
            return null;
        }

        try
        {
            var zone = BoardZone.Read(text, SystemClock.Instance.GetCurrentInstant());
            values[BoardZone.ParameterName] = zone.Rule;
            return zone.Warning;
        }
        catch (InputException unknown)
        {
            // As with any other value, the station has the last word.
            return unknown.Message;
        }
    }
}
