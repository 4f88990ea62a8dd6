namespace EdgePump.Simulation.Results;

/// <summary>The plant's true values at one station. One that the station or the plant does not have is NaN.</summary>
public readonly record struct TraceRow(
    double TimeS,
    string Station,
    double EndM,
    double SetpointM,
    double DischargeM,
    double FlowM3h,
    double SpeedPct,
    int Pumps,
    double ValvePct,
    double LevelM,
    double PowerKw)
{
    public static TraceRow Of(SimulatedStation station, double timeS)
    {
        Plants.Pipework water = station.Pipework;
        return new TraceRow(
            timeS, station.Id, water.EndM, station.SetpointM, water.DischargeM, water.FlowM3h,
            water.Motors.Count > 0 ? water.SpeedPct : double.NaN, water.RunningPumps, water.ValvePct, water.LevelM,
            water.PowerKw);
    }

    /// <summary>A list that fills as the simulator runs, with a row for each station in each period.</summary>
    public static List<TraceRow> Record(Simulator simulator, double periodS = 1)
    {
        List<TraceRow> rows = [];
        simulator.Every(periodS, () =>
            rows.AddRange(simulator.Stations.Select(station => Of(station, simulator.NowS))));
        return rows;
    }
}
