namespace EdgePump.Simulation.Results;

/// <summary>
/// The plant's true values at one station and one time. A value that the station or the plant does not have is NaN.
/// </summary>
/// <param name="SpeedPct">The speed of the fastest pump.</param>
/// <param name="Pumps">How many pumps are switched on.</param>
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
    /// <summary>The station's present values, labelled with the given time.</summary>
    public static TraceRow Of(SimulatedStation station, double timeS)
    {
        Plants.Pipework pipework = station.Pipework;
        double speedPct = pipework.Motors.Count > 0 ? pipework.SpeedPct : double.NaN;
        return new TraceRow(
            timeS, station.Id, pipework.EndM, station.SetpointM, pipework.DischargeM, pipework.FlowM3h, speedPct,
            pipework.RunningPumps, pipework.ValvePct, pipework.LevelM, pipework.PowerKw);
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
