using System.Globalization;
using System.Text.Json;
using EdgePump.Common;
using EdgePump.Protocol;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// The station parameters that a pressure study proposes. They are checked as a station would check them, and written
/// as the JSON file that <c>edgepump station diff</c> and <c>edgepump station set</c> take.
/// </summary>
public sealed class StudySettings
{
    private const int Version = 1;

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    /// <exception cref="CannotCompleteException">A station would refuse one of the values.</exception>
    public StudySettings(IReadOnlyDictionary<string, object> values)
    {
        var change = new SettingsChange(Settings.Defaults());
        foreach ((string name, object value) in values)
        {
            change.Set(name, Convert.ToString(value, CultureInfo.InvariantCulture)!);
        }

        if (change.Finish() is null)
        {
            string reasons = string.Join("; ", change.Errors.Select(error => $"{error.Name} {error.Reason}"));
            throw new CannotCompleteException($"No station would take the result: {reasons}.");
        }

        Values = values;
    }

    /// <summary>The value of each parameter, by its name.</summary>
    public IReadOnlyDictionary<string, object> Values { get; }

    /// <summary>The parameters that give a station a head-loss curve.</summary>
    /// <param name="endSetpointM">
    /// If it is given, the station is also set to hold this end pressure by the curve.
    /// </param>
    public static StudySettings For(HeadLossCurve curve, double? endSetpointM)
    {
        var values = new Dictionary<string, object>
        {
            // Adding zero turns a negative zero, which JSON would show as -0, into a plain one.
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

    /// <summary>Reads the head-loss curve from a study's settings file, or from one that a station exported.</summary>
    /// <exception cref="InputException">The file is not valid, or has no usable curve.</exception>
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

            JsonElement values = root.GetProperty("values");
            return new HeadLossCurve(
                ReadNumber(values, "headloss.static_m", path),
                ReadNumber(values, "headloss.loss_m", path),
                ReadNumber(values, "headloss.flow_m3h", path),
                ReadNumber(values, "headloss.exponent", path));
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

    /// <summary>Reads one parameter, which must lie in the range that a station accepts.</summary>
    private static double ReadNumber(JsonElement values, string name, string path)
    {
        JsonElement value = values.GetProperty(name);
        var change = new SettingsChange(Settings.Defaults());
        change.Set(name, value.ToString());
        return change.Errors is [var error, ..]
            ? throw InputException.InFile(path, $"{name} {error.Reason}.")
            : value.GetDouble();
    }
}
