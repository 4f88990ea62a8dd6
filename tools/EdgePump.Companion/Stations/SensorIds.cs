namespace EdgePump.Companion.Stations;

/// <summary>
/// Names a station's pressure sensors for burst location, as in <c>north/discharge</c> and <c>north/end</c>.
/// </summary>
public static class SensorIds
{
    /// <summary>The sensor at the station's outlet.</summary>
    public const string Discharge = "discharge";

    /// <summary>The sensor at the far end of the station's zone.</summary>
    public const string End = "end";

    /// <summary>Joins a station's id and the name of one of its sensors.</summary>
    public static string Of(string station, string sensor) => $"{station}/{sensor}";

    /// <summary>Takes a sensor's id apart. A station's id alone means its end sensor.</summary>
    public static (string Station, string Sensor) Split(string id) =>
        id.Split('/', 2) is [var station, var sensor] ? (station, sensor) : (id, End);
}
