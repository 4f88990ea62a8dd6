using EdgePump.Control;

namespace EdgePump.Station.Hardware
{
    /// <summary>The cabinet's switches and signals. Inputs are read about five times a second.</summary>
    public interface IPanel
    {
        Selector ReadSelector();

        /// <summary>True while the local key allows protected settings, calibration and forced outputs.</summary>
        bool ReadCommissioningKey();

        /// <summary>True while the float switch or probe says that the pumps have no water.</summary>
        bool ReadDryRun();

        bool ReadResetButton();

        void SetAlarm(bool active);

        /// <summary>Changes level with every scan, for an external watchdog, unless the permit is withdrawn.</summary>
        void SetWatchdog(bool level);
    }
}
