using EdgePump.Control;
using EdgePump.Protocol;

namespace EdgePump.Station.Scanning
{
    /// <summary>All that one telemetry message says, as of one scan.</summary>
    internal sealed class TelemetrySnapshot
    {
        public StationStatus Status { get; } = new();

        public int[] InputCounts { get; } = new int[Signals.MaxChannels];

        public double[] InputMilliamps { get; } = new double[Signals.MaxChannels];

        public long ScannedUs { get; private set; }

        /// <summary>True while a technician needs the raw inputs.</summary>
        public bool ShowsInputs { get; private set; }

        public int Inputs { get; private set; }

        public bool IsTesting { get; private set; }

        public bool HasStepped { get; private set; }

        public string TestLoop { get; private set; } = "";

        public double TestInputPct { get; private set; }

        public double TestOutputPct { get; private set; }

        public bool HasCurve { get; private set; }

        public double CurveStaticM { get; private set; }

        public double CurveLossM { get; private set; }

        public double CurveFlowM3h { get; private set; }

        public double CurveExponent { get; private set; }

        public void Capture(Controller controller, SensorBank sensors, long scannedUs)
        {
            ScannedUs = scannedUs;
            CaptureInputs(sensors);
            CaptureTest(controller.StepTest);
            CaptureCurve(controller.HeadLoss.Learner.Curve);
        }

        private void CaptureInputs(SensorBank sensors)
        {
            SensorChannel[] channels = sensors.Channels;
            ShowsInputs = sensors.ReadsAll;
            Inputs = channels.Length;
            for (int index = 0; index < channels.Length; index++)
            {
                InputCounts[index] = channels[index].Sample.Counts;
                InputMilliamps[index] = channels[index].Sample.Milliamps;
            }
        }

        private void CaptureTest(StepTest test)
        {
            IsTesting = test.IsActive;
            HasStepped = test.HasStepped;
            TestLoop = test.LoopName;
            TestInputPct = test.InputPct;
            TestOutputPct = test.OutputPct;
        }

        private void CaptureCurve(HeadLossCurve curve)
        {
            HasCurve = curve.IsKnown;
            CurveStaticM = curve.StaticM;
            CurveLossM = curve.LossM;
            CurveFlowM3h = curve.ReferenceFlowM3h;
            CurveExponent = curve.Exponent;
        }
    }
}
