using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Builds the controller's components and holds them for the strategies to share. They are fields, because on
    /// nanoCLR each property is a method call.
    /// </summary>
    internal sealed class ControlParts
    {
        /// <summary>The readings that have passed the checks, or what stands in for them.</summary>
        public readonly ProcessValues Values = new();
        public readonly PumpCurve Curve = new();
        public readonly LevelControl Level = new();
        public readonly ForcedOutputs Forced = new();
        public readonly RestartPoint Restart = new();
        public readonly Alarms Alarms;
        public readonly PumpSet Pumps;
        public readonly HeadLoss HeadLoss;
        public readonly Outputs Outputs;
        public readonly PressureLoops Pressure;
        public readonly PressureRegulator Regulator;
        public readonly SensorCheck Check;
        public readonly Staging Staging;
        public readonly SleepControl Sleep;
        public readonly StepTest Test;
        public Settings Settings;

        /// <summary>Set by the stop command, and cleared by start.</summary>
        public bool IsStopped;

        public ControlParts(Settings settings, ProcessValues readings, IControlEvents events)
        {
            Settings = settings;
            Alarms = new Alarms(events);
            Pumps = new PumpSet(settings, events, Alarms);
            HeadLoss = new HeadLoss(settings);
            Outputs = new Outputs(settings, Values);
            Pressure = new PressureLoops(settings, Values, Curve, HeadLoss);
            Regulator = new PressureRegulator(Pressure, Values, Alarms);
            Check = new SensorCheck(settings, readings, this);
            Staging = new Staging(Pumps, Curve, Pressure, Check);
            Sleep = new SleepControl(Pressure, Pumps, Check);
            Test = new StepTest(Pressure, Values, events);
        }
    }
}
