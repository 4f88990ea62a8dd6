using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>Decides when one more pump, or one fewer, should run.</summary>
    internal sealed class StagingRule
    {
        private const double SpeedMarginPct = 2;
        private const double ProvenFlowMargin = 0.85;

        private readonly OnDelay _more = new();
        private readonly OnDelay _fewer = new();
        private readonly PumpCurve _curve;

        // By the number running: the flow at which one pump fewer proved too few. It keeps wrong thresholds from hunting.
        private readonly double[] _provenFlowM3h = new double[ProcessValues.MaxPumps + 1];

        public StagingRule(PumpCurve curve) => _curve = curve;

        /// <summary>+1, -1 or 0. While the main fills its flow says nothing of demand, so only a lack of pressure counts.</summary>
        public int Step(Settings settings, ProcessValues values, PressureControl loop, int running, bool isFilling, double dtS)
        {
            bool hasFlow = !double.IsNaN(values.FlowM3h);
            bool mayAdd = running < ProcessValues.MaxPumps;
            bool flowAsksMore = mayAdd && hasFlow && !isFilling && !loop.IsSurplus && values.FlowM3h >= Threshold(settings, running + 1, true);
            bool asksFewer = running > 1 && !isFilling && !loop.IsShort && (loop.IsSurplus || FewerWillDo(settings, values, loop, running));

            double delayS = settings.Number(ParameterId.StagingDelayS);
            bool more = _more.Step(mayAdd && (loop.IsShort || flowAsksMore), delayS, dtS);
            bool fewer = _fewer.Step(asksFewer, delayS, dtS);
            if (more)
            {
                _provenFlowM3h[running + 1] = hasFlow && !isFilling && !flowAsksMore ? values.FlowM3h : 0;
            }

            return more ? 1 : fewer ? -1 : 0;
        }

        public void Restart()
        {
            _more.Reset();
            _fewer.Reset();
        }

        private bool FewerWillDo(Settings settings, ProcessValues values, PressureControl loop, int running)
        {
            if (double.IsNaN(values.FlowM3h))
            {
                return loop.OutputPct <= settings.Number(ParameterId.StagingStopSpeedPct);
            }

            if (values.FlowM3h > Threshold(settings, running, false))
            {
                return false;
            }

            return _curve.IsKnown && !double.IsNaN(values.DischargeM)
                ? _curve.SpeedPct(_curve.HeadM(values.DischargeM, values), values.FlowM3h / (running - 1))
                    <= settings.Number(ParameterId.PumpMaxSpeedPct) - SpeedMarginPct
                : _provenFlowM3h[running] <= 0 || values.FlowM3h < ProvenFlowMargin * _provenFlowM3h[running];
        }

        private static double Threshold(Settings settings, int pump, bool toStart) =>
            settings.Number((toStart ? ParameterId.StagingStart2M3h : ParameterId.StagingStop2M3h) + (2 * (pump - 2)));
    }
}
