using System;
using EdgePump.Board.Chips;
using EdgePump.Station.Hardware;
using EdgePump.Station.Link;

namespace EdgePump.Board.Wiring
{
    /// <summary>
    /// The 4-20 mA inputs of one or more converters, numbered on from one converter to the next. <see cref="Acquire"/>
    /// converts just before the scan, so that the scan itself waits for no chip. It converts only the channels that the
    /// station has read in the last 3 s.
    /// </summary>
    internal sealed class CurrentLoopInputs : IAnalogInputs
    {
        public const double ShuntOhm = 100;

        private const long WantedForUs = 3_000_000;
        private const int FailuresToLog = 3;
        private const long ShortestBackoffUs = 10_000;

        private readonly Channel[] _channels;
        private readonly MonotonicClock _clock;
        private readonly LogWriter _log;

        public CurrentLoopInputs(IConverter[] converters, MonotonicClock clock, LogWriter log)
        {
            _clock = clock;
            _log = log;
            foreach (IConverter converter in converters)
            {
                ChannelCount += converter.ChannelCount;
            }

            _channels = new Channel[ChannelCount];
            int next = 0;
            foreach (IConverter converter in converters)
            {
                var source = new Source(converter);
                for (int index = 0; index < converter.ChannelCount; index++)
                {
                    _channels[next] = new Channel(source, index);
                    next++;
                }
            }
        }

        public int ChannelCount { get; }

        public void Acquire()
        {
            foreach (Channel channel in _channels)
            {
                long startUs = _clock();
                bool isDue = startUs < channel.WantedUntilUs && startUs >= channel.Source.BackoffUntilUs;
                channel.IsFresh = isDue && Convert(channel, startUs);
            }
        }

        public bool Read(int channel, long nowUs, AnalogSample sample)
        {
            Channel input = _channels[channel];
            input.WantedUntilUs = nowUs + WantedForUs;
            if (input.IsFresh)
            {
                sample.Set(input.Counts, input.Counts * input.Source.MilliampsPerCount, input.TakenUs);
            }

            return input.IsFresh;
        }

        private bool Convert(Channel channel, long startUs)
        {
            Source source = channel.Source;
            try
            {
                channel.Counts = source.Converter.Convert(channel.Index);
                channel.TakenUs = (startUs + _clock()) / 2;
                source.Failures = 0;
                return true;
            }
            catch (Exception failure)
            {
                source.Failures++;
                if (source.Failures == FailuresToLog)
                {
                    _log("An analog converter does not answer: " + failure.Message);
                }

                // A glitch costs one scan. A stuck bus, where a transfer takes a second to fail, must not take all the
                // time.
                long failedUs = _clock();
                source.BackoffUntilUs = failedUs + ShortestBackoffUs + (4 * (failedUs - startUs));
                return false;
            }
        }

        /// <summary>One converter, with its failures and its backoff.</summary>
        private sealed class Source
        {
            public readonly IConverter Converter;
            public readonly double MilliampsPerCount;
            public int Failures;
            public long BackoffUntilUs;

            public Source(IConverter converter)
            {
                Converter = converter;
                MilliampsPerCount = converter.VoltsPerCount * 1000 / ShuntOhm;
            }
        }

        /// <summary>One input, with its last conversion.</summary>
        private sealed class Channel
        {
            public readonly Source Source;
            public readonly int Index;
            public long WantedUntilUs;
            public bool IsFresh;
            public int Counts;
            public long TakenUs;

            public Channel(Source source, int index)
            {
                Source = source;
                Index = index;
            }
        }
    }
}
