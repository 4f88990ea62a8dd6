namespace EdgePump.Control
{
    /// <summary>
    /// Runs something at its own period from a faster caller, and tells it the time that really passed.
    /// </summary>
    public sealed class Cadence
    {
        private double _elapsedS;

        /// <summary>The time since the last run when the next is due, at the nearest call; otherwise 0.</summary>
        public double Step(double periodS, double dtS)
        {
            double elapsedS = _elapsedS + dtS;
            bool isDue = elapsedS + (dtS / 2) >= periodS;
            _elapsedS = isDue ? 0 : elapsedS;
            return isDue ? elapsedS : 0;
        }
    }
}
