namespace EdgePump.Control
{
    /// <summary>
    /// Runs a task at its own period from a faster caller, and tells the task how much time has really passed.
    /// </summary>
    public sealed class Cadence
    {
        private double _elapsedS;

        /// <summary>
        /// Advances the timer. Returns the time since the task last ran if this call is the nearest to its due time,
        /// and otherwise 0.
        /// </summary>
        public double Step(double periodS, double dtS)
        {
            double elapsedS = _elapsedS + dtS;
            bool isDue = elapsedS + (dtS / 2) >= periodS;
            _elapsedS = isDue ? 0 : elapsedS;
            return isDue ? elapsedS : 0;
        }
    }
}
