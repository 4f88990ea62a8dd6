using EdgePump.Bursts.Pipes;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Tables;

namespace EdgePump.Bursts.Files;

/// <summary>
/// Reads the wave speeds of single pipes from a user's table, as <c>link,wave_speed</c> in m/s or <c>link,material</c>.
/// Where a row has both, the speed is used. A row with neither is skipped.
/// </summary>
public static class PipeSpeedFile
{
    /// <summary>Returns the speeds in m/s by pipe id.</summary>
    public static IReadOnlyDictionary<string, double> Read(UserTable table, PipeNetwork network)
    {
        TableColumn links = table.Column("link", "pipe", "id");
        TableColumn? speed = table.Find("wave_speed", "wave_speed_ms", "speed");
        TableColumn? material = speed is null ? table.Column("material") : table.Find("material");
        double[]? speedsMs = speed?.Numbers();
        string[]? materials = material?.Texts();
        Dictionary<string, double> speedsByPipeMs = [];
        foreach ((int row, string id) in links.RequiredTexts().Index())
        {
            if (network.FindLink(id) is not Pipe pipe)
            {
                string hint = Spelling.Hint(id, network.Pipes.Select(each => each.Id));
                throw links.Error(row, $"is not a pipe of the network.{hint}");
            }

            double speedMs = speedsMs?[row] ?? double.NaN;
            if (speedMs is < WaveSpeedRange.SlowestMs or > WaveSpeedRange.FastestMs)
            {
                throw speed!.Error(row, $"must be from {WaveSpeedRange.SlowestMs} to {WaveSpeedRange.FastestMs} m/s.");
            }

            if (double.IsNaN(speedMs) && materials?[row] is { Length: > 0 } name)
            {
                speedMs = PipeMaterial.Find(name)?.WaveSpeedMs(pipe.DiameterM)
                    ?? throw material!.Error(row, $"is not one of {PipeMaterial.KnownNames}.");
            }

            if (double.IsNaN(speedMs))
            {
                continue;
            }

            if (speedsByPipeMs.TryGetValue(pipe.Id, out double earlierMs) && earlierMs != speedMs)
            {
                throw links.Error(row, "is listed twice, with different values.");
            }

            speedsByPipeMs[pipe.Id] = speedMs;
        }

        return speedsByPipeMs;
    }
}
