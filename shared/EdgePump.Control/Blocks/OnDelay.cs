namespace EdgePump.Control
{
    /// <summary>
    /// An on-delay timer (TON): its output is true once a condition has held without a break for a set time.
    /// </summary>
    internal sealed class OnDelay
    {
        private double _heldS;

        public bool Step(bool condition, double delayS, double dtS)
        {
            _heldS = condition ? _heldS + dtS : 0;
            return condition && _heldS >= delayS;
        }

        public void Reset() => _heldS = 0;
    }
}
