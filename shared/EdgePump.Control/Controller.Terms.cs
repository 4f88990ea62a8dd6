using EdgePump.Protocol;

namespace EdgePump.Control
{
    // What the controller shows of its work. A value that does not apply is NaN.
    public sealed partial class Controller
    {
        public ControlLoop Loop => _operation.Loop;

        public StepTest StepTest => _operation.Test;

        public ConsensusHelp Consensus => _operation.Regulator.Help;

        public OscillationGuard Guard => _operation.Regulator.Guard;

        /// <summary>The end loop's block, or null while that loop is idle.</summary>
        public PiBlock? EndTerms => _operation.Pressure.WatchesEnd ? _operation.Pressure.EndBlock : null;

        /// <summary>The discharge loop's block, or null while that loop is idle.</summary>
        public PiBlock? DischargeTerms =>
            _operation.Pressure.Loop is ControlLoop.None or ControlLoop.Parallel ? null : _operation.Pressure.DischargeBlock;

        public double DischargeSetpointM => DischargeTerms == null ? double.NaN : _operation.Pressure.DischargeSetpointM;

        public double SetpointM => Loop switch
        {
            ControlLoop.Parallel or ControlLoop.Cascade or ControlLoop.Estimated => _operation.Pressure.EndSetpointM,
            ControlLoop.Level => _settings.Number(ParameterId.LevelStopM),
            _ => DischargeSetpointM,
        };

        public double CommonSpeedPct => Pumps.Running > 0 ? _operation.SpeedPct : 0;

        public double StagingTrimPct => _operation.Staging.TrimPct;
    }
}
