using EdgePump.Companion.History;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Alarms;

/// <summary>A user's own limit on one signal. Its values are in the signal's unit.</summary>
/// <param name="Station">Null for every station.</param>
/// <param name="Deadband">How far the signal must come back inside the limit before the alarm clears.</param>
internal sealed record Limit(
    string Name, string? Station, TelemetrySignal Signal, double? Below, double? Above, double Deadband,
    TimeSpan Delay, AlarmSeverity Severity)
{
    public const string AlarmKind = "limit";

    public AlarmKey KeyAt(string station) => new(AlarmKind, station, Name);

    public bool IsBrokenBy(double value) => value < Below || value > Above;

    public bool IsClearedBy(double value) => !(value < Below + Deadband || value > Above - Deadband);
}

/// <summary>Reads the <c>[[limits]]</c> tables of the site file, and starts the <see cref="LimitMonitor"/>.</summary>
internal sealed class LimitsModule : ICompanionModule
{
    private const int MaxLimits = 1000;
    private const int MaxNameLength = 100;

    private readonly List<Limit> _limits = [];

    public string Section => "limits";

    public bool NeedsStore => false;

    public void Read(TomlValue section, Site site)
    {
        if (section.AsList().Count > MaxLimits)
        {
            throw section.Error($"may have at most {MaxLimits} tables.");
        }

        foreach (TomlSection table in section.AsList().Select(item => item.AsTable()))
        {
            Limit limit = ReadLimit(table, site);
            bool SharesAStation(Limit other) =>
                other.Station is null || limit.Station is null || other.Station == limit.Station;
            if (_limits.Any(other => other.Name == limit.Name && SharesAStation(other)))
            {
                throw table.Error("name", $"repeats '{limit.Name}' for the same station.");
            }

            _limits.Add(limit);
        }
    }

    public void AddServices(IServiceCollection services) =>
        services.AddSingleton<IReadOnlyList<Limit>>(_limits).AddLiveService<LimitMonitor>();

    public void MapApi(IEndpointRouteBuilder api)
    {
    }

    private static Limit ReadLimit(TomlSection table, Site site)
    {
        string name = table.Text("name").Trim();
        if (name is "" or StationAlarms.Subject || name != PlainText.Line(name, MaxNameLength))
        {
            throw table.Error("name", $"must say what is wrong, in one line of at most {MaxNameLength} characters.");
        }

        string? station = table.Find("station") is { } id ? SiteFile.Id(id) : null;
        if (station is not null && !site.Accepts(station))
        {
            throw table.Error("station", $"is '{station}', which the site does not list.");
        }

        var limit = new Limit(
            name,
            station,
            SiteFile.ParseAt(table.Value("signal"), TelemetrySignal.Named),
            table.OptionalNumber("below"),
            table.OptionalNumber("above"),
            table.Number("deadband", 0, min: 0),
            TimeSpan.FromSeconds(table.Number("delay_s", 30, 0, 86_400)),
            table.Choice<AlarmSeverity>("severity", AlarmSeverity.Warning));
        if ((limit.Below ?? limit.Above) is null)
        {
            throw table.Error("below", "is missing. A limit needs 'below', 'above' or both.");
        }

        if (limit.Below + limit.Deadband >= limit.Above - limit.Deadband)
        {
            throw table.Error("above", "must exceed 'below' by more than twice the deadband, or no value is normal.");
        }

        return limit;
    }
}
