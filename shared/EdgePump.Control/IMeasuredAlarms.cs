namespace EdgePump.Control
{
    /// <summary>
    /// A listener that words an alarm's numbers itself, so that the step in which it is raised allocates nothing.
    /// Any other listener gets the finished text through <see cref="IControlEvents.AlarmChanged"/>.
    /// </summary>
    public interface IMeasuredAlarms : IControlEvents
    {
        /// <param name="cause">A text in which <c>{0}</c> stands for the reading and <c>{1}</c> for the limit.</param>
        /// <param name="limit">The limit that was passed, or the value that was expected.</param>
        void AlarmRaised(Alarm alarm, string cause, double reading, double limit);
    }
}
