namespace EdgePump.Sensing
{
    /// <summary>The latest pressure samples, addressed by age: 0 is the newest.</summary>
    internal sealed class SampleHistory
    {
        public const int Capacity = 128;
        private const int Mask = Capacity - 1;

        private readonly float[] _pressureM = new float[Capacity];

        // The low 32 bits are enough: only differences of a few minutes at most are ever taken.
        private readonly int[] _timeUs = new int[Capacity];
        private int _newest;

        public int Count { get; private set; }

        public void Clear() => Count = 0;

        public void Add(long timeUs, double pressureM)
        {
            _newest = (_newest + 1) & Mask;
            _timeUs[_newest] = unchecked((int)timeUs);
            _pressureM[_newest] = (float)pressureM;
            if (Count < Capacity)
            {
                Count++;
            }
        }

        public double PressureM(int age) => _pressureM[(_newest - age) & Mask];

        /// <summary>How long before the newest sample this one was taken.</summary>
        public int AgeUs(int age) => unchecked(_timeUs[_newest] - _timeUs[(_newest - age) & Mask]);

        /// <summary>The sample's time, with the newest at zero.</summary>
        public double TimeS(int age) => AgeUs(age) * -1e-6;
    }
}
