using System.Text.Json;

namespace EdgePump.Station.Tests.Rig;

internal static class JsonReading
{
    public static string Text(this JsonElement json, string key) => json.GetProperty(key).GetString();

    public static double Number(this JsonElement json, string key) => json.GetProperty(key).GetDouble();

    public static JsonElement Accepted(this JsonElement result)
    {
        Assert.True(result.GetProperty("ok").GetBoolean(), result.ToString());
        return result;
    }

    public static JsonElement Refused(this JsonElement result, string partOfReason)
    {
        Assert.False(result.GetProperty("ok").GetBoolean(), result.ToString());
        Assert.Contains(
            partOfReason,
            (result.TryGetProperty("errors", out JsonElement errors) ? errors[0] : result).Text("reason"));
        return result;
    }
}
