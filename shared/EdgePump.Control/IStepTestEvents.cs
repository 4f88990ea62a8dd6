namespace EdgePump.Control
{
    /// <summary>
    /// For an <see cref="IControlEvents"/> that also wants a step test's loop. It is then called in place of
    /// <see cref="IControlEvents.StepTestChanged"/>.
    /// </summary>
    public interface IStepTestEvents
    {
        /// <param name="loopName"><c>end</c> or <c>discharge</c>.</param>
        void StepTestChanged(string loopName, string phase, string cause);
    }
}
