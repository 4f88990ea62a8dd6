namespace EdgePump.Station.Scanning
{
    /// <summary>What a station tells its neighbours, as of one scan.</summary>
    internal sealed class PeerValues
    {
        public double EndM { get; set; }

        public double LevelM { get; set; }

        public double ErrorM { get; set; }

        public double Z { get; set; }

        public long ScannedUs { get; set; }
    }
}
