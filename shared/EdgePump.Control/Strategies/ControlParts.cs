using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// The parts of the controller that its strategies share. Fields, because on nanoCLR a property is a call.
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
        public readonly PressureControl Pressure;
        public readonly PressureRegulator Regulator;
        public readonly SensorCheck Check;
        public readonly Staging Staging;
        public readonly SleepWatch Sleep;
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
            Pressure = new PressureControl(settings, Values, Curve, HeadLoss);
            Regulator = new PressureRegulator(Pressure, Values, Alarms);
            Check = new SensorCheck(settings, readings, this);
            Staging = new Staging(Pumps, Curve, Pressure, Check);
            Sleep = new SleepWatch(Pressure, Pumps, Check);
            Test = new StepTest(Pressure, Values, events);
        }
    }
}
