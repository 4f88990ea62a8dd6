using EdgePump.Bursts.Pipes;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Tables;

namespace EdgePump.Bursts.Files;

/// <summary>
/// Reads wave speeds by pipe, as <c>link,wave_speed</c> in m/s or <c>link,material</c>. A speed goes before a material.
/// </summary>
public static class PipeSpeedFile
{
    public static IReadOnlyDictionary<string, double> Read(UserTable table, PipeNetwork network)
    {
        TableColumn links = table.Column("link", "pipe", "id");
        TableColumn? speed = table.Find("wave_speed", "wave_speed_ms", "speed");
        TableColumn? material = speed is null ? table.Column("material") : table.Find("material");
        double[]? speedsMs = speed?.Numbers();
        string[]? materials = material?.Texts();
        Dictionary<string, double> byPipe = [];
        foreach ((int row, string id) in links.RequiredTexts().Index())
        {
            Pipe pipe =
                network.FindLink(id) as Pipe
                ?? throw links.Error(
                    row,
                    $"is not a pipe of the network.{Spelling.Hint(id, network.Pipes.Select(each => each.Id))}");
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

            if (!double.IsNaN(speedMs) && !byPipe.TryAdd(pipe.Id, speedMs) && byPipe[pipe.Id] != speedMs)
            {
                throw links.Error(row, "is listed twice, with different values.");
            }
        }

        return byPipe;
    }
}
