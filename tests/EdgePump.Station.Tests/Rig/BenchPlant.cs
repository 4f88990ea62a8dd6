namespace EdgePump.Station.Tests.Rig;

/// <summary>
/// Pumps with a 5 s lag on a main with a fixed demand. Inputs 1 to 4 carry discharge, end, flow and a second discharge.
/// </summary>
internal sealed class BenchPlant(BenchHardware hardware)
{
    private readonly Random _noise = new(7);
    private readonly double[] _speed = new double[4];

    public double FlowM3h { get; set; } = 200;

    public double DischargeM { get; private set; }

    public double EndM { get; private set; }

    /// <summary>Head lost on top of the main's own, as through a burst.</summary>
    public double ExtraLossM { get; set; }

    /// <summary>The share of their shut-off head that the pumps have lost.</summary>
    public double Wear { get; set; }

    /// <summary>Currents that replace the plant's, by input from 0.</summary>
    public Dictionary<int, double> Overrides { get; } = [];

    /// <summary>Currents that inputs are stuck at, by input from 0. Their noise keeps them from freezing.</summary>
    public Dictionary<int, double> Stuck { get; } = [];

    /// <summary>The current of a pressure on a sensor of the default range.</summary>
    public static double Milliamps(double headM) => 4 + (0.16 * headM);

    public static double LossM(double flowM3h) => 2 + (12 * Math.Pow(flowM3h / 1000, 2));

    public void Step(double dtS)
    {
        for (int pump = 0; pump < 4; pump++)
        {
            _speed[pump] += ((hardware.Run[pump] ? hardware.SpeedPct[pump] / 100 : 0) - _speed[pump]) * dtS / (5 + dtS);
        }

        DischargeM = SolveHeadM();
        EndM += (Math.Max(0, DischargeM - LossM(FlowM3h) - ExtraLossM) - EndM) * dtS / (10 + dtS);
        Set(0, DischargeM / 100);
        Set(1, EndM / 100);
        Set(2, FlowM3h / 1500);
        Set(3, DischargeM / 100);
    }

    // Each pump gives 76 n^2 - 20 (q / 360)^2 metres, behind a check valve.
    private double SolveHeadM()
    {
        double low = 0;
        double high = 76;
        for (int i = 0; i < 24; i++)
        {
            double headM = (low + high) / 2;
            double flowM3h = 0;
            foreach (double speed in _speed)
            {
                flowM3h += 360 * Math.Sqrt(Math.Max(0, (76 * (1 - Wear) * speed * speed) - headM) / 20);
            }

            (low, high) = flowM3h > FlowM3h ? (headM, high) : (low, headM);
        }

        return low;
    }

    private void Set(int input, double fraction) => hardware.Milliamps[input] =
        Overrides.TryGetValue(input, out double milliamps)
            ? milliamps
            : Stuck.GetValueOrDefault(input, 4 + (16 * fraction)) + (0.004 * (_noise.NextDouble() - 0.5));
}
