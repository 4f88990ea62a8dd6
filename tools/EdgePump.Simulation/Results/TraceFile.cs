using EdgePump.Common;

namespace EdgePump.Simulation.Results;

/// <summary>
/// Writes the plant's true values (a <see cref="TraceRow"/> at a time) as CSV, so that a long trace costs no memory.
/// </summary>
public sealed class TraceFile(TextWriter writer)
{
    private readonly CsvWriter _csv = new(writer,
        "time_s", "station", "end_m", "setpoint_m", "discharge_m", "flow_m3h", "speed_pct", "pumps",
        "valve_pct", "level_m", "power_kw");

    /// <summary>Writes one row for each station, as of now.</summary>
    public void WriteRows(Simulator simulator)
    {
        foreach (SimulatedStation station in simulator.Stations)
        {
            Write(TraceRow.Of(station, simulator.NowS));
        }
    }

    private void Write(in TraceRow row) => _csv
        .Number(row.TimeS, 3).Text(row.Station).Number(row.EndM, 4).Number(row.SetpointM, 4).Number(row.DischargeM, 4)
        .Number(row.FlowM3h, 2).Number(row.SpeedPct, 3).Number(row.Pumps).Number(row.ValvePct, 2).Number(row.LevelM, 4)
        .Number(row.PowerKw, 2).EndRow();
}
