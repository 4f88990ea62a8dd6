namespace EdgePump.Protocol
{
    // The values of the choice parameters, in the table's order. Settings store the number, so only append.

    /// <summary>What a station controls. docs/technician/control.md describes each mode.</summary>
    public enum ControlMode
    {
        /// <summary>The discharge pressure, at a fixed setpoint, by the pumps' speed.</summary>
        Discharge,

        /// <summary>The discharge pressure, with its setpoint from program.schedule.</summary>
        Program,

        /// <summary>The pressure at the far end of the main, by one loop that sets the speed.</summary>
        Parallel,

        /// <summary>The pressure at the far end, by an outer loop that sets the discharge loop's setpoint.</summary>
        Cascade,

        /// <summary>
        /// The pressure at the far end, without a sensor there, from the flow and the head-loss curve.
        /// </summary>
        Estimated,

        /// <summary>A pressure or a schedule, by a control valve.</summary>
        Valve,

        /// <summary>A reservoir's level, by starting and stopping fixed-speed pumps.</summary>
        Level,

        /// <summary>Nothing: the station only measures.</summary>
        Sensor,
    }

    /// <summary>
    /// What moves the valve in valve mode. The first five are the <see cref="ControlMode"/> of the same number.
    /// </summary>
    public enum ValveLoop
    {
        Discharge,
        Program,
        Parallel,
        Cascade,
        Estimated,
        Schedule,
    }

    /// <summary>What a station's valve output moves.</summary>
    public enum ValveActuator
    {
        /// <summary>The valve's opening.</summary>
        Stem,

        /// <summary>The set pressure of a self-acting pressure-reducing valve.</summary>
        Pilot,
    }

    /// <summary>What a station does without its discharge pressure: run on at a safe speed, or stop.</summary>
    public enum FallbackAction
    {
        Speed,
        Stop,
    }

    /// <summary>
    /// How speeds are trimmed while a pump joins or leaves: not at all, all alike, or that pump apart.
    /// </summary>
    public enum StagingTrim
    {
        Off,
        Common,
        Individual,
    }

    /// <summary>
    /// How a station helps its neighbours: by raising its end setpoint with their shortfall, or by the consensus law of
    /// Yokokawa's paper.
    /// </summary>
    public enum ConsensusLaw
    {
        Assist,
        Paper,
    }

    /// <summary>How the drives are connected: by relays and 0-10 V, or by Modbus RTU.</summary>
    public enum DriveKind
    {
        Analog,
        Modbus,
    }

    /// <summary>A drive family's Modbus register map, or one that the settings give.</summary>
    public enum ModbusProfile
    {
        Custom,
        AbbDrives,
        DanfossFc,
    }

    /// <summary>Where a drive family keeps its power, current and fault code, or that the settings say so.</summary>
    public enum ModbusReadings
    {
        None,
        Custom,
        DanfossFc202,
        AbbAcs550,
        AbbAcs580,
    }

    /// <summary>How many registers a reading takes, and which half of a 32-bit value comes first.</summary>
    public enum ModbusWords
    {
        One,
        HighFirst,
        LowFirst,
    }

    /// <summary>The parity bit of the Modbus line.</summary>
    public enum ModbusParity
    {
        Even,
        Odd,
        None,
    }
}
