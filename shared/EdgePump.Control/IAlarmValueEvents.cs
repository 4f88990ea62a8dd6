namespace EdgePump.Control
{
    /// <summary>
    /// A listener that takes an alarm's text and numbers separately, so that raising the alarm allocates nothing. Any
    /// other listener gets the finished text through <see cref="IControlEvents.AlarmChanged"/>.
    /// </summary>
    public interface IAlarmValueEvents : IControlEvents
    {
        /// <param name="cause">A text in which <c>{0}</c> stands for the reading and <c>{1}</c> for the limit.</param>
        /// <param name="limit">The limit that was passed, or the value that was expected.</param>
        void AlarmRaised(Alarm alarm, string cause, double reading, double limit);
    }
}
