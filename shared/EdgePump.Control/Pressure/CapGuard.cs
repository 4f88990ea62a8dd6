using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Backs the output off while the discharge stays above its cap. The loops do that by themselves; this holds the
    /// cap also when their gains, or a valve schedule, would not.
    /// </summary>
    internal sealed class CapGuard
    {
        private const double NoCeilingPct = 100;
        private const double MarginM = 1.5;
        private const double DelayS = 5;
        private const double FallPctS = 0.5;

        private readonly OnDelay _over = new();

        public double CeilingPct { get; private set; } = NoCeilingPct;

        public bool IsActive => CeilingPct < NoCeilingPct;

        public void Step(Settings settings, double dischargeM, double outputPct, bool isInControl, double dtS)
        {
            bool watches = isInControl && !double.IsNaN(dischargeM);
            double excessM = watches ? dischargeM - settings.Number(ParameterId.DischargeMaxM) : 0;
            if (_over.Step(excessM > MarginM, DelayS, dtS))
            {
                CeilingPct = Numeric.Min(CeilingPct, outputPct) - (FallPctS * dtS);
            }
            else if (!watches || excessM < -MarginM)
            {
                CeilingPct = NoCeilingPct;
            }
            else if (excessM < 0)
            {
                CeilingPct = Numeric.Min(CeilingPct + (FallPctS * dtS), NoCeilingPct);
            }
        }
    }
}
