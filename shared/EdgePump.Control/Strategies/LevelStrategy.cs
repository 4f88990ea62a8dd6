namespace EdgePump.Control
{
    /// <summary>Keeps a reservoir between its levels, or follows a plan, with fixed-speed pumps.</summary>
    internal sealed class LevelStrategy : Strategy
    {
        public LevelStrategy(ControlParts parts)
            : base(parts)
        {
        }

        public override bool IsSensorLost => double.IsNaN(Parts.Values.LevelM);

        // A fill that a lost level or a power cut has interrupted goes on. Only after a manual state are the running
        // pumps taken as they are.
        public override void Enter(StationState state, StationState before)
        {
            if (!before.IsAutomatic())
            {
                Parts.Level.SyncToRunningPumps(Parts.Pumps.Running);
            }
        }

        public override void LimitOutput(StationState state, double dtS)
        {
            Parts.Regulator.Cap.Step(Parts.Settings, double.NaN, 100, false, dtS);
            Parts.Pressure.Pumps = 0;
        }

        protected override void Control(StationState state, double dtS)
        {
            LevelControl level = Parts.Level;
            int wanted = level.PumpsWanted(Parts.Settings, Parts.Values.LevelM, Parts.Pumps.MaxRunning);
            NonPressureLoop = level.FollowsPlan ? ControlLoop.Plan : ControlLoop.Level;
            RunAtFullSpeed(dtS);
            if (level.IsFull)
            {
                Parts.Pumps.StopAll("level.max_m");
            }
            else
            {
                Parts.Pumps.SwitchTowards(wanted, level.FollowsPlan ? "plan" : "level");
            }
        }

        // A calibration cannot upset a loop here, so control goes on for as long as there is a level.
        protected override void HoldForCalibration(double dtS)
        {
            if (IsSensorLost)
            {
                FallBack(dtS);
            }
            else
            {
                Control(StationState.Holding, dtS);
            }
        }

        // Without a level, running on could overflow the reservoir.
        protected override void FallBack(double dtS) => Parts.Pumps.StopAll("sensor lost");
    }
}
