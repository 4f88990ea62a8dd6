namespace EdgePump.Control
{
    /// <summary>Receives the controller's events, during the step in which they happen.</summary>
    public interface IControlEvents
    {
        void StateChanged(StationState before, StationState after);

        /// <param name="pump">Counted from 0.</param>
        void PumpSwitched(int pump, bool isOn, string cause);

        void AlarmChanged(Alarm alarm, bool isActive, string cause);

        void StepTestChanged(string phase, string cause);
    }
}
