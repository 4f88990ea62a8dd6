using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>On/off level control: how many fixed-speed pumps should fill a reservoir.</summary>
    /// <remarks>
    /// Pump k, counted from 0, starts at level.start_m - k level.step_m and stops at level.stop_m - k level.step_m. A
    /// plan replaces that rule, except that a full reservoir stops every pump and an empty one gets at least the pumps
    /// that the rule asks for.
    /// </remarks>
    internal sealed class LevelControl
    {
        private byte[]? _plan;
        private double _planStepS = 1;
        private double _planElapsedS;
        private int _pumpsByLevel;

        /// <summary>From reaching level.max_m until the level is back at level.stop_m.</summary>
        public bool IsFull { get; private set; }

        /// <summary>From reaching level.min_m until the level is back at level.start_m.</summary>
        public bool IsEmpty { get; private set; }

        /// <summary>
        /// How many pumps the level alone asks for. Between start and stop, that is the fill in progress.
        /// </summary>
        public int PumpsByLevel => _pumpsByLevel;

        public bool FollowsPlan => _plan != null && _planElapsedS >= 0;

        /// <param name="elapsedS">Time since the plan's start; negative when that lies ahead.</param>
        public void Follow(byte[] pumpsByStep, double stepS, double elapsedS)
        {
            _plan = pumpsByStep;
            _planStepS = stepS;
            _planElapsedS = elapsedS;
            AdvanceTimers(0);
        }

        public void DropPlan() => _plan = null;

        public void AdvanceTimers(double elapsedS)
        {
            _planElapsedS += elapsedS;
            if (_plan != null && _planElapsedS / _planStepS >= _plan.Length)
            {
                _plan = null;
            }
        }

        /// <summary>Carries on with the pumps that run, as far as the level allows.</summary>
        public void SyncToRunningPumps(int running) => _pumpsByLevel = running;

        /// <summary>Follows the limits in every state. A lost level leaves them as they were.</summary>
        public void Observe(Settings settings, double levelM)
        {
            if (!double.IsNaN(levelM))
            {
                IsFull = levelM >= settings.Number(ParameterId.LevelMaxM)
                    || (IsFull && levelM > settings.Number(ParameterId.LevelStopM));
                IsEmpty = levelM <= settings.Number(ParameterId.LevelMinM)
                    || (IsEmpty && levelM < settings.Number(ParameterId.LevelStartM));
            }
        }

        public int PumpsWanted(Settings settings, double levelM, int maxPumps)
        {
            double startM = settings.Number(ParameterId.LevelStartM);
            double stopM = settings.Number(ParameterId.LevelStopM);
            double stepM = settings.Number(ParameterId.LevelStepM);
            while (_pumpsByLevel < maxPumps && levelM <= startM - (_pumpsByLevel * stepM))
            {
                _pumpsByLevel++;
            }

            while (_pumpsByLevel > 0 && levelM >= stopM - ((_pumpsByLevel - 1) * stepM))
            {
                _pumpsByLevel--;
            }

            if (_plan == null || _planElapsedS < 0)
            {
                return _pumpsByLevel;
            }

            if (IsFull)
            {
                return 0;
            }

            int planned = _plan[(int)(_planElapsedS / _planStepS)];
            return IsEmpty && _pumpsByLevel > planned ? _pumpsByLevel : planned;
        }
    }
}
