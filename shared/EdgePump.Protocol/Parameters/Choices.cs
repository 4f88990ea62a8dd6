namespace EdgePump.Protocol
{
    // The values of the choice parameters, in the table's order. Settings store the number, so only append.

    public enum ControlMode
    {
        Discharge,
        Program,
        Parallel,
        Cascade,
        Estimated,
        Valve,
        Level,
        Sensor,
    }

    /// <summary>The first five are the <see cref="ControlMode"/> of the same number.</summary>
    public enum ValveLoop
    {
        Discharge,
        Program,
        Parallel,
        Cascade,
        Estimated,
        Schedule,
    }

    public enum FallbackAction
    {
        Speed,
        Stop,
    }

    public enum StagingTrim
    {
        Off,
        Common,
        Individual,
    }

    public enum ConsensusLaw
    {
        Assist,
        Paper,
    }

    public enum DriveKind
    {
        Analog,
        Modbus,
    }

    public enum ModbusProfile
    {
        Custom,
        AbbDrives,
        DanfossFc,
    }

    public enum ModbusParity
    {
        Even,
        Odd,
        None,
    }
}
