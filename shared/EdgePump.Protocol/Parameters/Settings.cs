using System;

namespace EdgePump.Protocol
{
    /// <summary>
    /// A value for every parameter. It is immutable, so threads may share it, and a <see cref="SettingsChange"/> makes
    /// the next one.
    /// </summary>
    public sealed class Settings
    {
        internal readonly double[] Numbers = new double[ParameterTable.IdLimit];

        // No element is null, even for an unused id: nanoCLR crashes when it compares two that were never assigned.
        internal readonly string[] Texts = new string[ParameterTable.TextIdLimit];

        // What each text stands for. It is parsed once, when it is set, since a long schedule is slow to read.
        private readonly object?[] _parsed = new object?[ParameterTable.TextIdLimit];

        internal Settings()
        {
        }

        /// <summary>The value of consensus.neighbours.</summary>
        public NeighbourList Neighbours => (NeighbourList)_parsed[(int)ParameterId.ConsensusNeighbours]!;

        /// <summary>The value of clock.zone.</summary>
        public TimeZoneRule Zone => (TimeZoneRule)_parsed[(int)ParameterId.ClockZone]!;

        public static Settings Defaults() => ParameterIndex.Shared.Defaults;

        public double Number(ParameterId id) => Numbers[(int)id];

        /// <summary>A whole number, or a choice's place in its list.</summary>
        public int Whole(ParameterId id) => (int)Numbers[(int)id];

        public bool Flag(ParameterId id) => Numbers[(int)id] != 0;

        /// <summary>A text parameter's value; empty for any other.</summary>
        public string Text(ParameterId id) => (int)id < ParameterTable.TextIdLimit ? Texts[(int)id] : "";

        /// <summary>The value of one of the three parameters that are schedules.</summary>
        public DaySchedule Schedule(ParameterId id) => (DaySchedule)_parsed[(int)id]!;

        /// <summary>True when the signal is assigned to an analog input of this station.</summary>
        public bool Has(Signal signal) => Flag(Signals.Id(signal, SignalSetting.Channel));

        public ControlMode Mode { get; private set; }

        /// <summary>
        /// True when a pressure loop sets the pumps' speed. In valve and level mode they run at full speed.
        /// </summary>
        public bool VariesSpeed { get; private set; }

        /// <summary>
        /// The pressure loop that is set: the mode itself, or in valve mode the loop that moves the valve.
        /// <see cref="ControlMode.Sensor"/> when there is none.
        /// </summary>
        public ControlMode PressureMode { get; private set; }

        /// <summary>True when a pressure loop moves the speed or the valve.</summary>
        public bool HoldsPressure { get; private set; }

        /// <summary>True when the setpoint is for the far end, whether that is measured or estimated.</summary>
        public bool HoldsEnd { get; private set; }

        /// <summary>True when the valve's output is the set pressure of a pilot, and not an opening.</summary>
        public bool HasPilot => Numbers[(int)ParameterId.ValveActuator] == (int)ValveActuator.Pilot;

        /// <summary>The valve's lowest output. A pilot has only its own stop.</summary>
        public double LowestValvePct => HasPilot ? 0 : Numbers[(int)ParameterId.ValveMinPct];

        /// <summary>The value as a technician would type it.</summary>
        public string Format(Parameter parameter) => parameter.Kind switch
        {
            ParameterKind.Flag => Flag(parameter.Id) ? "true" : "false",
            ParameterKind.Choice => parameter.Choices()[Whole(parameter.Id)],
            ParameterKind.Text => Text(parameter.Id),
            _ => NumberText.Format(Number(parameter.Id)),
        };

        public void WriteValue(JsonWriter json, Parameter parameter) =>
            parameter.WriteValue(json, Number(parameter.Id), Text(parameter.Id));

        public bool Differs(Settings other, ParameterId id) => (int)id < ParameterTable.TextIdLimit
            ? Texts[(int)id] != other.Texts[(int)id]
            : Numbers[(int)id] != other.Numbers[(int)id];

        /// <summary>True when any parameter with an id from first to last, inclusive, differs.</summary>
        public bool AnyDiffers(Settings other, ParameterId first, ParameterId last) =>
            FindDifference(other, (int)first, (int)last + 1) <= (int)last;

        /// <summary>
        /// The lowest id, from the first on, whose value differs; <see cref="ParameterTable.IdLimit"/> when none does.
        /// </summary>
        public int NextDifference(Settings other, int firstId) =>
            FindDifference(other, firstId, ParameterTable.IdLimit);

        internal Settings Copy()
        {
            var copy = new Settings();
            Array.Copy(Numbers, copy.Numbers, Numbers.Length);
            for (int id = 0; id < ParameterTable.TextIdLimit; id++)
            {
                copy.Texts[id] = Texts[id];
                copy._parsed[id] = _parsed[id];
            }

            copy.DeriveModes();
            return copy;
        }

        internal void PutNumber(ParameterId id, double number)
        {
            Numbers[(int)id] = number;
            if (id is ParameterId.ControlMode or ParameterId.ValveLoop)
            {
                DeriveModes();
            }
        }

        internal void PutText(ParameterId id, string text, object? parsed)
        {
            Texts[(int)id] = text;
            _parsed[(int)id] = parsed;
        }

        // Returns the limit, or a higher id, when nothing below it differs.
        private int FindDifference(Settings other, int id, int limit)
        {
            for (; id < limit && id < ParameterTable.TextIdLimit; id++)
            {
                if (Texts[id] != other.Texts[id])
                {
                    return id;
                }
            }

            double[] numbers = Numbers;
            double[] others = other.Numbers;
            while (id < limit && numbers[id] == others[id])
            {
                id++;
            }

            return id;
        }

        // Every step of control asks for these many times, so they are worked out once.
        private void DeriveModes()
        {
            Mode = (ControlMode)Whole(ParameterId.ControlMode);
            VariesSpeed = Mode is not (ControlMode.Valve or ControlMode.Level or ControlMode.Sensor);
            PressureMode = FindPressureMode();
            HoldsPressure = PressureMode != ControlMode.Sensor;
            HoldsEnd = PressureMode is ControlMode.Parallel or ControlMode.Cascade or ControlMode.Estimated;
        }

        private ControlMode FindPressureMode() => Mode switch
        {
            ControlMode.Level => ControlMode.Sensor,
            ControlMode.Valve => (ValveLoop)Whole(ParameterId.ValveLoop) switch
            {
                ValveLoop.Discharge => ControlMode.Discharge,
                ValveLoop.Program => ControlMode.Program,
                ValveLoop.Parallel => ControlMode.Parallel,
                ValveLoop.Cascade => ControlMode.Cascade,
                ValveLoop.Estimated => ControlMode.Estimated,
                _ => ControlMode.Sensor,
            },
            var mode => mode,
        };
    }
}
