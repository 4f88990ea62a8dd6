using EdgePump.Protocol;

namespace EdgePump.Station.Messaging
{
    /// <summary>
    /// Another station whose peer messages this one uses. It tells fresh messages from repeated and late ones, without
    /// synchronised clocks.
    /// </summary>
    /// <remarks>
    /// The time of arrival less the sender's uptime is the delay plus an unknown constant. Its smallest value so far
    /// stands for no delay, and a message's lateness is its excess over that.
    /// </remarks>
    internal sealed class RemoteStation
    {
        // The smallest delay is allowed to rise at 500 ppm, which is faster than two crystals drift apart.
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
            if (boot < 0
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
