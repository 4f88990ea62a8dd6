using EdgePump.Protocol;

namespace EdgePump.Control
{
    // The controller's internal values, for telemetry. A value that does not apply is NaN.
    public sealed partial class Controller
    {
        public ControlLoop Loop => _runner.Loop;

        public StepTest StepTest => _parts.Test;

        public ConsensusHelp Consensus => _parts.Regulator.Consensus;

        public OscillationGuard Guard => _parts.Regulator.Guard;

        /// <summary>The end loop's block, or null while that loop is idle.</summary>
        public PiBlock? EndTerms => _parts.Pressure.IsEndLoopActive ? _parts.Pressure.EndBlock : null;

        /// <summary>The discharge loop's block, or null while that loop is idle.</summary>
        public PiBlock? DischargeTerms =>
            _parts.Pressure.Loop is ControlLoop.None or ControlLoop.Parallel ? null : _parts.Pressure.DischargeBlock;

        public double DischargeSetpointM => DischargeTerms == null ? double.NaN : _parts.Pressure.DischargeSetpointM;

        /// <summary>The setpoint of the outermost loop that is running.</summary>
        public double SetpointM => Loop switch
        {
            ControlLoop.Parallel or ControlLoop.Cascade or ControlLoop.Estimated => _parts.Pressure.EndSetpointM,
            ControlLoop.Level => _settings.Number(ParameterId.LevelStopM),
            _ => DischargeSetpointM,
        };

        public double CommonSpeedPct => Pumps.Running > 0 ? _runner.SpeedPct : 0;

        public double StagingTrimPct => _parts.Staging.TrimPct;

        /// <summary>
        /// The values that control uses: the readings that passed the checks, or what stands in for them.
        /// </summary>
        public ProcessValues CheckedValues => _parts.Values;

        /// <summary>
        /// The speed or opening above which the supply model predicts too much pressure. It may be above 100.
        /// </summary>
        public double CeilingPct => _parts.Check.Bounds.CeilingPct;

        /// <summary>The head that the pumps have lost against their curve, in percent of its shut-off head.</summary>
        public double PumpWearPct => _parts.Check.WearPct;

        /// <summary>True while the sensor is out of use because the other readings contradict it.</summary>
        public bool IsRejected(Signal signal) => _parts.Check.RejectedSensors.Contains(signal);
    }
}
