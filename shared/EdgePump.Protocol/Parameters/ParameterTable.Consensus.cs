namespace EdgePump.Protocol
{
    // The rows for consensus control and the oscillation guard. A Number row gives its name, unit, minimum, maximum,
    // default, class and meaning. ParameterTable.cs has the builders of the other kinds of row.
    public static partial class ParameterTable
    {
        private static Parameter? Consensus(ParameterId id) =>
            id switch
            {
                ParameterId.ConsensusEnabled => Flag(
                    "consensus.enabled", false, Tuning, "In cascade mode, raise the pressure to help neighbours"),
                ParameterId.ConsensusLaw => Choice(
                    "consensus.law", "assist paper", 0, Tuning,
                    "Raise the setpoint by their shortfall, or use Yokokawa's law"),
                ParameterId.ConsensusAssistGain => Number(
                    "consensus.assist_gain", "m/m", 0, 20, 3, Tuning,
                    "Setpoint rise for each metre of the neighbours' shortfall"),
                ParameterId.ConsensusGapM => Number(
                    "consensus.gap_m", "m", 0, 10, 0.2, Tuning, "Dead band on a neighbour's shortfall"),
                ParameterId.ConsensusKdp => Number(
                    "consensus.kdp", "1/s", 0, 10, 0.02, Tuning, "Paper law's gain on its state z"),
                ParameterId.ConsensusKdi => Number(
                    "consensus.kdi", "1/s2", 0, 1, 0.0002, Tuning, "Paper law's gain on the integral of z"),
                ParameterId.ConsensusLeakS => Number(
                    "consensus.leak_s", "s", 1, 3600, 300, Tuning, "Decay time of z and its integral"),
                ParameterId.ConsensusMaxM => Number(
                    "consensus.max_m", "m", 0, 50, 10, Protection, "Largest help to neighbours"),
                ParameterId.ConsensusRateMS => Number(
                    "consensus.rate_m_s", "m/s", 0.01, 10, 1, Protection, "Fastest change of the help"),
                ParameterId.ConsensusFadeS => Number(
                    "consensus.fade_s", "s", 1, 600, 10, Tuning, "Time over which a neighbour fades in or out"),
                ParameterId.GuardEnabled => Flag(
                    "guard.enabled", true, Protection, "On oscillation, drop consensus and then lower the gains"),
                ParameterId.GuardSwingM => Number(
                    "guard.swing_m", "m", 0.2, 50, 2, Protection, "Peak-to-peak swing that counts as oscillation"),
                ParameterId.GuardMaxPeriodS => Number(
                    "guard.max_period_s", "s", 10, 3600, 400, Protection, "Longest period that counts as oscillation"),
                _ => null,
            };
    }
}
