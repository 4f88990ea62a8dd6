namespace EdgePump.Companion.Stations;

/// <summary>
/// Names a station's sensors for burst location: <c>north/discharge</c>, <c>north/end</c>. A bare station id is its end
/// sensor.
/// </summary>
public static class SensorIds
{
    public const string Discharge = "discharge";
    public const string End = "end";

    public static string Of(string station, string sensor) => $"{station}/{sensor}";

    public static (string Station, string Sensor) Split(string id) =>
        id.Split('/', 2) is [var station, var sensor] ? (station, sensor) : (id, End);
}
