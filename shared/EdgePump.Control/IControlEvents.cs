namespace EdgePump.Control
{
    /// <summary>Hears what the controller did, in the step in which it did it.</summary>
    public interface IControlEvents
    {
        void StateChanged(StationState before, StationState after);

        /// <param name="pump">Counted from 0.</param>
        void PumpSwitched(int pump, bool isOn, string cause);

        void AlarmChanged(Alarm alarm, bool isActive, string cause);

        void StepTestChanged(string phase, string cause);
    }
}
