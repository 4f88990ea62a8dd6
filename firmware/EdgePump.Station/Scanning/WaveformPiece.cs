using EdgePump.Sensing;

namespace EdgePump.Station.Scanning
{
    /// <summary>A copy of as much of a finished waveform as one message carries.</summary>
    internal sealed class WaveformPiece
    {
        private const int MaxSamples = 50;

        public int[] OffsetsMs { get; } = new int[MaxSamples];

        public int[] PressuresCm { get; } = new int[MaxSamples];

        public int Samples { get; private set; }

        /// <summary>How many pieces the whole waveform has.</summary>
        public int Pieces { get; private set; }

        /// <summary>The event that the waveform belongs to.</summary>
        public int Seq { get; private set; }

        /// <summary>Returns false while no waveform is finished. A piece past the last has no samples.</summary>
        public bool Capture(DropReporter drops, int piece)
        {
            WaveformRecorder waveform = drops.Waveform;
            if (!waveform.IsReady)
            {
                return false;
            }

            Seq = drops.WaveformSeq;
            Pieces = (waveform.Count + MaxSamples - 1) / MaxSamples;
            Samples = 0;
            for (int sample = piece * MaxSamples; sample < waveform.Count && Samples < MaxSamples; sample++)
            {
                OffsetsMs[Samples] = waveform.OffsetMs(sample);
                PressuresCm[Samples] = waveform.PressureCm(sample);
                Samples++;
            }

            return true;
        }
    }
}
