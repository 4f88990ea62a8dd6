namespace EdgePump.Control
{
    /// <summary>What is moving the outputs now. It differs from the mode during a fallback or a handover.</summary>
    public enum ControlLoop
    {
        None,

        /// <summary>The discharge loop, at a fixed setpoint.</summary>
        Discharge,

        /// <summary>The discharge loop, with its setpoint from program.schedule.</summary>
        Program,

        /// <summary>The end loop, acting on the speed or the valve directly.</summary>
        Parallel,

        /// <summary>The end loop, acting on the discharge loop's setpoint.</summary>
        Cascade,

        /// <summary>
        /// The discharge loop, at the end setpoint plus the head loss that the curve gives for the flow.
        /// </summary>
        Estimated,

        /// <summary>No loop: the fallback's fixed speed or opening.</summary>
        SetOutput,

        /// <summary>No loop: the valve follows valve.schedule.</summary>
        Schedule,

        /// <summary>On/off control of a reservoir's level.</summary>
        Level,

        /// <summary>A pumping plan for a reservoir.</summary>
        Plan,
    }
}
