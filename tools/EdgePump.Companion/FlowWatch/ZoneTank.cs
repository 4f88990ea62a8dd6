namespace EdgePump.Companion.FlowWatch;

/// <summary>A tank inside a flow zone. What it stores has entered the zone, but has not been used.</summary>
/// <param name="Station">The station that measures its level.</param>
/// <param name="LevelsM">Two or more rising levels, at which it holds <paramref name="VolumesM3"/>.</param>
internal sealed record ZoneTank(string Station, double[] LevelsM, double[] VolumesM3)
{
    private const int MaxPoints = 200;

    /// <summary>Reads <c>area_m2</c>, or <c>levels_m</c> and <c>volumes_m3</c>.</summary>
    public static ZoneTank Read(TomlSection table, string station)
    {
        bool hasCurve = table.Has("levels_m") | table.Has("volumes_m3");
        if (table.Has("area_m2") == hasCurve)
        {
            throw table.Error("station", "needs its tank's area_m2, or else its levels_m and volumes_m3.");
        }

        if (!hasCurve)
        {
            return new ZoneTank(station, [0, 1], [0, table.Positive("area_m2", max: 1e7)]);
        }

        double[] levelsM = ReadRising(table, "levels_m");
        double[] volumesM3 = ReadRising(table, "volumes_m3");
        return levelsM.Length == volumesM3.Length
            ? new ZoneTank(station, levelsM, volumesM3)
            : throw table.Error("volumes_m3", "must have one volume for each of levels_m.");
    }

    /// <summary>Interpolates between the points, and goes on straight beyond them.</summary>
    public double VolumeM3(double levelM)
    {
        int upper = 1;
        while (upper < LevelsM.Length - 1 && LevelsM[upper] < levelM)
        {
            upper++;
        }

        double share = (levelM - LevelsM[upper - 1]) / (LevelsM[upper] - LevelsM[upper - 1]);
        return double.Lerp(VolumesM3[upper - 1], VolumesM3[upper], share);
    }

    private static double[] ReadRising(TomlSection table, string key)
    {
        double[] values = [.. table.Value(key).AsList().Select(value => value.AsNumber(-1e4, 1e9))];
        bool rises = values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);
        return rises && values.Length is >= 2 and <= MaxPoints
            ? values
            : throw table.Error(key, $"must be 2 to {MaxPoints} rising numbers.");
    }
}
