using System;
using EdgePump.Protocol;
using EdgePump.Station.Hardware;
using EdgePump.Station.Requests;
using EdgePump.Station.Scanning;
using EdgePump.Station.Storage;

namespace EdgePump.Station.Messaging
{
    /// <summary>
    /// The station's slow work, which runs on the service thread: messages, the clock and the flash. The scan does not
    /// depend on any of it.
    /// </summary>
    /// <remarks>
    /// Incoming messages wait in two queues, so that neither kind can crowd out the other. Requests (commands and
    /// changes of settings) are answered one at a time, at most ten a second. Updates (time replies, acknowledgements
    /// and other stations' values) are all taken in each call.
    /// </remarks>
    internal sealed class ServiceTask
    {
        private const int MaxRequests = 8;
        private const int MaxRequestQueueBytes = 8192;
        private const int MaxUpdates = 32;
        private const int MaxUpdateBytes = 512;
        private const int MaxTopicLength = 200;
        private const long RequestPeriodUs = 100_000;

        private readonly Inbox _requests = new(MaxRequests, MaxRequestQueueBytes);
        private readonly Inbox _updates = new(MaxUpdates, MaxUpdates * MaxUpdateBytes);
        private readonly IntervalTimer _requestPace = new();
        private readonly Scanner _scanner;
        private readonly Uplink _uplink;
        private readonly FlashSaver _saver;
        private readonly EventSender _events;
        private readonly PeerExchange _peers;
        private readonly TelemetrySender _telemetry;
        private readonly WaveformSender[] _waveforms;
        private readonly ConfigHandler _config;
        private readonly CommandHandler _commands;
        private Settings? _configured;
        private int _session;
        private long _lastUs;

        public ServiceTask(
            Scanner scanner,
            Uplink uplink,
            FlashSaver saver,
            StationIdentity identity,
            IWallClock? wallClock)
        {
            _scanner = scanner;
            _uplink = uplink;
            _saver = saver;
            _lastUs = uplink.BootUs;
            Time = new TimeSync(scanner, uplink, wallClock);
            RetainedPublisher = new RetainedPublisher(uplink, saver.Settings, identity.ResetCause);
            _events = new EventSender(scanner, uplink, Time);
            _peers = new PeerExchange(scanner, uplink);
            _telemetry = new TelemetrySender(scanner, uplink, Time);
            _waveforms = new[]
            {
                new WaveformSender(scanner, uplink, Signal.Discharge),
                new WaveformSender(scanner, uplink, Signal.End),
            };
            var editor = new SettingsEditor(scanner, saver, identity.AllowsRemoteProtection);
            _config = new ConfigHandler(scanner, uplink, editor, identity.Id);
            _commands = new CommandHandler(scanner, uplink, editor, saver);
        }

        public TimeSync Time { get; }

        public RetainedPublisher RetainedPublisher { get; }

        public void Receive(string topic, byte[] payload, bool isRetained, long nowUs)
        {
            string? ownTopic = topic.Length <= MaxTopicLength ? Topics.After(_uplink.Prefix, topic) : null;
            if (ownTopic != null && IsRequest(ownTopic))
            {
                byte[]? keptPayload = payload.Length <= Topics.MaxRequestBytes ? payload : null;
                _requests.Add(new InboundMessage(ownTopic, keptPayload, isRetained, nowUs));
            }
            else if (isRetained || payload.Length > MaxUpdateBytes || topic.Length > MaxTopicLength)
            {
                _updates.CountDropped();
            }
            else
            {
                string shortTopic = ownTopic is Topics.TimeReply or Topics.EventAck ? ownTopic : topic;
                _updates.Add(new InboundMessage(shortTopic, payload, false, nowUs));
            }
        }

        public void Service(long nowUs)
        {
            try
            {
                _saver.State.SetTime(Time.UtcMs(nowUs), _uplink.UptimeMs(nowUs));
                _saver.Step(nowUs);
                ApplyNewSettings();
                bool isOnline = CheckSession(nowUs);
                if (isOnline)
                {
                    // First, so that the request leaves as soon as possible after the time that it carries.
                    Time.Request(nowUs);
                }

                TakeUpdates();
                Time.Step(nowUs);
                TakeRequest(nowUs);
                _events.StampEvents();
                if (isOnline)
                {
                    Publish(nowUs);
                }
            }
            catch (Exception fault)
            {
                _scanner.ReportHardwareFault("link or clock", fault);
            }

            _lastUs = nowUs;
        }

        private static bool IsRequest(string ownTopic) =>
            ownTopic is Topics.Command or Topics.ConfigSet || ParameterInTopic(ownTopic) != null;

        // The NAME of config/set/NAME, or null for any other topic.
        private static string? ParameterInTopic(string ownTopic) => Topics.After(Topics.ConfigSet + "/", ownTopic);

        private void ApplyNewSettings()
        {
            Settings settings = _saver.Settings.Current;
            if (settings != _configured)
            {
                _configured = settings;
                Time.Configure(settings);
                _telemetry.Configure(settings);
                RetainedPublisher.ConfigChanged();
                _peers.Configure(settings);
            }
        }

        // Subscribes and announces the station on each new connection. Returns true while it is connected.
        private bool CheckSession(long nowUs)
        {
            IMessageLink link = _uplink.Link;
            int session = link.Session;
            if (session != _session && session != 0)
            {
                link.Subscribe(_uplink.Prefix + Topics.ConfigSet);
                link.Subscribe(_uplink.Prefix + Topics.ConfigSet + "/+");
                link.Subscribe(_uplink.Prefix + Topics.Command);
                link.Subscribe(_uplink.Prefix + Topics.EventAck);
                link.Subscribe(_uplink.Prefix + Topics.TimeReply);
                _peers.Subscribe();
                RetainedPublisher.Connected();
                _events.Connected(nowUs);
            }

            _session = session;
            return session != 0;
        }

        private void TakeUpdates()
        {
            for (int taken = 0; taken < MaxUpdates && _updates.Take() is { } message; taken++)
            {
                if (new JsonReader(message.Payload!).ReadObject() is not { } body)
                {
                    _updates.CountDropped();
                }
                else if (message.Topic == Topics.EventAck)
                {
                    _events.TakeAck(body, message.ReceivedUs);
                }
                else if (message.Topic != Topics.TimeReply)
                {
                    _peers.Take(message.Topic, body, message.ReceivedUs);
                }
                else if (Time.TakeReply(body, message.ReceivedUs))
                {
                    _events.CompanionHeard(message.ReceivedUs);
                }
            }
        }

        private void TakeRequest(long nowUs)
        {
            if (_requests.IsEmpty || !_requestPace.IsDue(nowUs, RequestPeriodUs) || _requests.Take() is not { } message)
            {
                return;
            }

            bool isCommand = message.Topic == Topics.Command;
            if (isCommand)
            {
                _commands.Handle(message, nowUs, Time.UtcMs(nowUs));
            }
            else
            {
                _config.Handle(message, ParameterInTopic(message.Topic), nowUs);
            }

            // Whoever sees the result must find the new settings already retained.
            ApplyNewSettings();
            RetainedPublisher.Send(nowUs);
            _uplink.Send(isCommand ? Topics.CommandResult : Topics.ConfigResult, 1);
        }

        private void Publish(long nowUs)
        {
            // A periodic message may leave up to about one service period early, so that it is not late instead.
            long sinceLastUs = nowUs - _lastUs;
            _peers.Send(nowUs, sinceLastUs / 2);
            RetainedPublisher.Send(nowUs);
            _events.Send(nowUs);
            _telemetry.Send(nowUs, sinceLastUs - (sinceLastUs / 16), _requests.Dropped + _updates.Dropped);
            if (!_events.HasBacklog)
            {
                foreach (WaveformSender waveform in _waveforms)
                {
                    waveform.SendPiece();
                }
            }
        }
    }
}
