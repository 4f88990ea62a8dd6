using EdgePump.Protocol;

namespace EdgePump.Station.Messaging
{
    /// <summary>Tells a station's fresh peer messages from repeated and late ones, by monotonic clocks alone.</summary>
    internal sealed class RemoteStation
    {
        // The quickest trip seen is forgotten at 500 ppm, faster than two crystals drift apart.
        private const int DriftDivisor = 2000;

        private long _boot = -1;
        private long _seq;
        private long _quickestUs;
        private long _heardUs;

        public RemoteStation(string topic, RemoteStation? next)
        {
            Topic = topic;
            Next = next;
        }

        public string Topic { get; }

        public RemoteStation? Next { get; }

        public bool GivesEnd { get; set; }

        public bool GivesLevel { get; set; }

        /// <summary>Its place in consensus.neighbours, or -1.</summary>
        public int Neighbour { get; set; } = -1;

        /// <summary>
        /// How much longer than the quickest one this message took, or -1 for a repeated or malformed one.
        /// </summary>
        public long LatenessUs(JsonValue message, long receivedUs)
        {
            long boot = message.CountOf("boot");
            long seq = message.CountOf("seq");
            long uptimeMs = message.CountOf("uptime_ms");
            if (
                boot < 0
                || seq < 0
                || uptimeMs < 0
                || uptimeMs > int.MaxValue * 1000L
                || (boot == _boot && seq <= _seq))
            {
                return -1;
            }

            long tripUs = receivedUs - (uptimeMs * 1000);
            long allowedUs = _quickestUs + ((receivedUs - _heardUs) / DriftDivisor);
            _quickestUs = boot != _boot || tripUs < allowedUs ? tripUs : allowedUs;
            _boot = boot;
            _seq = seq;
            _heardUs = receivedUs;
            return tripUs - _quickestUs;
        }
    }
}
