using System.Globalization;
using System.Text.Json;
using EdgePump.Common;
using EdgePump.Protocol;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// The parameters that a study ends in, as the file that <c>station diff</c> and <c>station set</c> take.
/// </summary>
public sealed class StudySettings
{
    private const int Version = 1;

    /// <exception cref="CannotCompleteException">A station would refuse one of the values.</exception>
    public StudySettings(IReadOnlyDictionary<string, object> values)
    {
        var change = new SettingsChange(Settings.Defaults());
        foreach ((string name, object value) in values)
        {
            change.Set(name, Convert.ToString(value, CultureInfo.InvariantCulture)!);
        }

        Values = change.Finish() is not null
            ? values
            : throw new CannotCompleteException(
                $"No station would take the result: "
                    + $"{string.Join("; ", change.Errors.Select(error => $"{error.Name} {error.Reason}"))}.");
    }

    public IReadOnlyDictionary<string, object> Values { get; }

    /// <summary>With a setpoint, the station is also put to holding that end pressure by the curve.</summary>
    public static StudySettings For(HeadLossCurve curve, double? endSetpointM)
    {
        var values = new Dictionary<string, object>
        {
            ["headloss.static_m"] = Math.Round(curve.StaticM, 2) + 0.0,
            ["headloss.loss_m"] = Math.Round(curve.LossM, 2),
            ["headloss.flow_m3h"] = Math.Round(curve.FlowM3h, 1),
            ["headloss.exponent"] = Math.Round(curve.Exponent, 3),
        };
        if (endSetpointM is { } setpointM)
        {
            values["end.setpoint_m"] = setpointM;
            values["control.mode"] = "estimated";
        }

        return new StudySettings(values);
    }

    /// <summary>From a study's settings file, or a station's exported one.</summary>
    public static HeadLossCurve ReadCurve(string path)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(TextFile.Read(path, InputFile.Megabyte).Text);
            JsonElement root = document.RootElement;
            if (root.TryGetProperty("version", out JsonElement version) && version.GetDouble() > Version)
            {
                throw InputException.InFile(
                    path, $"its version is {version}, and this release reads up to {Version}. Update EdgePump.");
            }

            double Number(string name)
            {
                JsonElement value = root.GetProperty("values").GetProperty(name);
                return new SettingsChange(Settings.Defaults()).Set(name, value.ToString()).Errors is [var error, ..]
                    ? throw InputException.InFile(path, $"{name} {error.Reason}.")
                    : value.GetDouble();
            }

            return new HeadLossCurve(
                Number("headloss.static_m"),
                Number("headloss.loss_m"),
                Number("headloss.flow_m3h"),
                Number("headloss.exponent"));
        }
        catch (JsonException invalid)
        {
            throw InputException.AtLine(path, (int)(invalid.LineNumber ?? 0) + 1, "not valid JSON.");
        }
        catch (Exception wrong) when (wrong is KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw InputException.InFile(
                path,
                "its \"values\" need the numbers headloss.static_m, loss_m, flow_m3h and exponent, "
                    + "as 'pressure fit' writes them.");
        }
    }

    public void Write(TextWriter writer) =>
        writer.WriteLine(JsonSerializer.Serialize(new { version = Version, values = Values }, Indented));

    private static JsonSerializerOptions Indented { get; } = new() { WriteIndented = true, NewLine = "\n" };
}
