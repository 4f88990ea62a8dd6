using EdgePump.Control;

namespace EdgePump.Station.Tests.Rig;

/// <summary>Benches in the states that tests of several subjects start from.</summary>
internal static class Stations
{
    /// <summary>Asleep on a main that holds its pressure. The plant is gone, so the test sets the currents.</summary>
    public static Bench Asleep()
    {
        Bench bench = Boosting();
        bench.RunUntil(() => bench.Status.State == StationState.Sleeping, 100);
        bench.Plant = null;
        return bench.Run(10);
    }

    public static Bench Boosting(string settings = "")
    {
        var bench = new Bench($"sleep.enabled=true sensor.frozen_s=0 {settings}") { Hardware = { Key = true } };
        bench.Run(200);

        // Demand that ended at once would make the pressure jump.
        while (bench.Plant.FlowM3h > 5)
        {
            bench.Run(2).Plant.FlowM3h -= 5;
        }

        bench.RunUntil(() => bench.Status.State == StationState.Boosting, 300);
        return bench;
    }

    /// <summary>Gives a bench without a plant this pressure at the discharge, and 2 m less at the far end.</summary>
    public static Bench AtPressure(this Bench bench, double dischargeM)
    {
        bench.Hardware.Milliamps[0] = BenchPlant.Milliamps(dischargeM);
        bench.Hardware.Milliamps[1] = BenchPlant.Milliamps(dischargeM - 2);
        return bench;
    }

    /// <summary>Sticks the discharge reading, and lets the demand rise until the station has rejected it.</summary>
    public static Bench RejectDischarge(this Bench bench)
    {
        bench.Plant.Stuck[0] = BenchPlant.Milliamps(bench.Plant.DischargeM);
        bench.Plant.FlowM3h += 80;
        bench.RunUntil(() => bench.Status.IsActive(Alarm.DischargeSensor), 120);
        return bench;
    }
}
