namespace EdgePump.Protocol
{
    public static partial class ParameterTable
    {
        private static Parameter? Consensus(ParameterId id) =>
            id switch
            {
                ParameterId.ConsensusEnabled => Flag(
                    "consensus.enabled", false, Tuning, "Help the neighbours, in cascade mode"),
                ParameterId.ConsensusLaw => Choice(
                    "consensus.law", "assist paper", 0, Tuning,
                    "Raise the setpoint by their shortfall, or use the paper's law"),
                ParameterId.ConsensusAssistGain => Number(
                    "consensus.assist_gain", "m/m", 0, 20, 3, Tuning,
                    "Setpoint rise for each metre of the neighbours' shortfall"),
                ParameterId.ConsensusGapM => Number(
                    "consensus.gap_m", "m", 0, 10, 0.2, Tuning, "Shortfall that is ignored"),
                ParameterId.ConsensusKdp => Number(
                    "consensus.kdp", "1/s", 0, 10, 0.02, Tuning, "The paper's gain on z"),
                ParameterId.ConsensusKdi => Number(
                    "consensus.kdi", "1/s2", 0, 1, 0.0002, Tuning, "The paper's gain on the integral of z"),
                ParameterId.ConsensusLeakS => Number(
                    "consensus.leak_s", "s", 1, 3600, 300, Tuning, "Time in which z and its integral leak away"),
                ParameterId.ConsensusMaxM => Number("consensus.max_m", "m", 0, 50, 10, Protection, "Most help"),
                ParameterId.ConsensusRateMS => Number(
                    "consensus.rate_m_s", "m/s", 0.01, 10, 1, Protection, "Fastest change of the help"),
                ParameterId.ConsensusFadeS => Number(
                    "consensus.fade_s", "s", 1, 600, 10, Tuning, "Time over which a neighbour fades in or out"),
                ParameterId.GuardEnabled => Flag(
                    "guard.enabled", true, Protection, "On a lasting swing, drop consensus and then lower the gains"),
                ParameterId.GuardSwingM => Number(
                    "guard.swing_m", "m", 0.2, 50, 2, Protection, "Peak-to-peak swing that counts"),
                ParameterId.GuardMaxPeriodS => Number(
                    "guard.max_period_s", "s", 10, 3600, 400, Protection, "Slower swings count as demand"),
                _ => null,
            };
    }
}
