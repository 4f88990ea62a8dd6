using EdgePump.Client;
using EdgePump.Common;
using NodaTime;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>Lets a user give <c>clock.zone</c> as a zone's name, which no station knows.</summary>
internal static class ZoneSetting
{
    /// <summary>
    /// Refuses a typed offset such as UTC+9. Rules with another name, such as EST+5, are how POSIX itself writes them,
    /// and an exported file must stay usable whatever it holds, so those are only warned of.
    /// </summary>
    public static void RequireUnambiguous(string text)
    {
        Instant now = SystemClock.Instance.GetCurrentInstant();
        bool isOffsetFromUtc = text.StartsWith("UTC", StringComparison.OrdinalIgnoreCase)
            || text.StartsWith("GMT", StringComparison.OrdinalIgnoreCase);
        bool isRule = BoardZone.OffsetText(text, now) is not null;
        if (isOffsetFromUtc && isRule && BoardZone.Read(text, now) is { IsAmbiguous: true } zone)
        {
            throw new InputException($"{zone.Warning} Nothing was sent.");
        }
    }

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
