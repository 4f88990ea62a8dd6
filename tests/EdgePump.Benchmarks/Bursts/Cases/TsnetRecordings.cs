using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Hydraulics;
using EdgePump.Tables;

namespace EdgePump.Benchmarks.Bursts;

/// <summary>
/// Bursts simulated by TSNet, located from the network, the sensors, the log and the mean wave speed alone.
/// </summary>
internal static class TsnetRecordings
{
    public static IEnumerable<(string Node, LocationTrial Trial)> Locate(
        Func<string, string> pathOf,
        bool matchesWaveforms)
    {
        UserTable truth = UserTable.Read(pathOf("bursts/truth.csv"));
        string Cell(string column, int row) => truth.Column(column).RequiredTexts()[row];
        for (int row = 0; row < truth.RowCount; row++)
        {
            PipeNetwork network = InpFile.Read(pathOf($"networks/{Cell("network", row)}.inp"));
            BurstSite site = SensorFile.Read(UserTable.Read(pathOf($"bursts/{Cell("network", row)}.sensors.csv")),
                [.. network.Nodes.Select(each => each.Id)]);
            site = site with
            {
                Network = network,
                PipeWaveSpeedMs = truth.Column("wave_speed_ms").RequiredNumbers()[row],
            };
            var watch = new BurstWatch(site) { MatchesWaveforms = matchesWaveforms };
            var log = TimeSeriesTable.Read(pathOf($"bursts/{Cell("file", row)}"));
            PressureLog.Read(log, site.Sensors, Console.Error.WriteLine).Replay(watch);

            Node node = network.FindNode(Cell("node", row))!;
            bool Touches(Link link) => link.From == node || link.To == node;
            Pipe pipe = network.Pipes.First(Touches);
            double offsetM = pipe.From == node ? 0 : pipe.LengthM;
            yield return (node.Id, LocationTrial.Score(watch.Finish(), network, pipe, offsetM, Touches));
        }
    }
}
