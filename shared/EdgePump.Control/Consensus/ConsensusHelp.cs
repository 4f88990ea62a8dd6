using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// What a station adds for its neighbours, on top of cascade control, bounded in metres and in rate. With
    /// e = end - setpoint, the paper's law is dz/dt = e - sum c (z - zj), help = -Kdp z - Kdi integral(z), on the
    /// discharge setpoint. The assist law raises the end setpoint by a multiple of the neighbours' shortfall.
    /// </summary>
    public sealed class ConsensusHelp
    {
        private Neighbour[] _neighbours = new Neighbour[0];
        private string _listed = "";
        private double _z;
        private double _zIntegral;

        /// <summary>Added to the end setpoint.</summary>
        public double SetpointM { get; private set; }

        /// <summary>Added to the discharge setpoint.</summary>
        public double DischargeM { get; private set; }

        /// <summary>This station's error for its neighbours, or NaN while it takes no part.</summary>
        public double SharedErrorM { get; private set; } = double.NaN;

        public double SharedZ => double.IsNaN(SharedErrorM) ? double.NaN : _z;

        /// <param name="neighbour">Its place in consensus.neighbours.</param>
        /// <param name="ageS">How late the message is known to be.</param>
        public void Hear(int neighbour, double errorM, double z, double ageS) =>
            _neighbours[neighbour].Hear(errorM, z, ageS);

        internal void Configure(Settings settings)
        {
            string listed = settings.Text(ParameterId.ConsensusNeighbours);
            if (listed != _listed && NeighbourList.Parse(listed) is { } list)
            {
                _listed = listed;
                _neighbours = new Neighbour[list.Count];
                for (int i = 0; i < list.Count; i++)
                {
                    _neighbours[i] = new Neighbour(list.Weight(i));
                }
            }
        }

        /// <summary>
        /// For when cascade control is not running: another loop has taken the output over, help included.
        /// </summary>
        internal void Withdraw(double dtS)
        {
            SetpointM = DischargeM = _z = _zIntegral = 0;
            SharedErrorM = double.NaN;
            foreach (Neighbour neighbour in _neighbours)
            {
                neighbour.Step(-1, 1, dtS);
            }
        }

        /// <param name="isAllowed">False once the oscillation guard has dropped consensus.</param>
        /// <param name="blocked">+1 while the station can give no more, -1 while it can give no less, else 0.</param>
        internal void Step(Settings settings, double errorM, bool isAllowed, int blocked, double dtS)
        {
            bool takesPart = isAllowed && settings.Flag(ParameterId.ConsensusEnabled);
            bool isPaper = (ConsensusLaw)settings.Whole(ParameterId.ConsensusLaw) == ConsensusLaw.Paper;
            SharedErrorM = takesPart ? errorM : double.NaN;

            double trust = 0;
            foreach (Neighbour neighbour in _neighbours)
            {
                neighbour.Step(
                    takesPart ? settings.Number(ParameterId.PeerTimeoutS) : -1,
                    settings.Number(ParameterId.ConsensusFadeS),
                    dtS);
                trust = Numeric.Max(trust, neighbour.Trust);
            }

            // Without neighbours z would be a strong local integrator, so the whole output fades with the last of them.
            double maxM = settings.Number(ParameterId.ConsensusMaxM);
            double stepM = settings.Number(ParameterId.ConsensusRateMS) * dtS;
            double paperM =
                isPaper && trust > 0
                    ? Numeric.Clamp(StepPaper(settings, errorM, blocked, dtS), -maxM, maxM)
                    : _z = _zIntegral = 0;
            DischargeM = Numeric.Slew(DischargeM, trust * paperM, stepM);
            SetpointM = Numeric.Slew(
                SetpointM, isPaper || trust <= 0 ? 0 : Numeric.Min(AssistM(settings), trust * maxM), stepM);
        }

        private double StepPaper(Settings settings, double errorM, int blocked, double dtS)
        {
            double kdp = settings.Number(ParameterId.ConsensusKdp);
            double kdi = settings.Number(ParameterId.ConsensusKdi);
            double leak = 1 / settings.Number(ParameterId.ConsensusLeakS);
            double coupling = leak;
            double drive = errorM;
            foreach (Neighbour neighbour in _neighbours)
            {
                coupling += neighbour.Trust * neighbour.Weight;
                drive += neighbour.Trust * neighbour.Weight * neighbour.Z;
            }

            // The implicit step is stable at any period.
            double z = (_z + (dtS * drive)) / (1 + (dtS * coupling));
            double zIntegral = (_zIntegral + (dtS * z)) / (1 + (dtS * leak));
            double beforeM = (-kdp * _z) - (kdi * _zIntegral);
            double afterM = (-kdp * z) - (kdi * zIntegral);
            bool growsOutward = Numeric.Abs(afterM) > Numeric.Abs(beforeM);
            if (
                growsOutward
                && (blocked * afterM > 0 || Numeric.Abs(beforeM) >= settings.Number(ParameterId.ConsensusMaxM)))
            {
                return beforeM;
            }

            _z = z;
            _zIntegral = zIntegral;
            return afterM;
        }

        private double AssistM(Settings settings)
        {
            double shortfallM = 0;
            foreach (Neighbour neighbour in _neighbours)
            {
                shortfallM +=
                    neighbour.Trust
                    * neighbour.Weight
                    * Numeric.Max(-neighbour.ErrorM - settings.Number(ParameterId.ConsensusGapM), 0);
            }

            return settings.Number(ParameterId.ConsensusAssistGain) * shortfallM;
        }
    }
}
