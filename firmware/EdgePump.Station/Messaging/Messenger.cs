using System;
using EdgePump.Protocol;
using EdgePump.Station.Hardware;
using EdgePump.Station.Requests;
using EdgePump.Station.Scanning;
using EdgePump.Station.Storage;

namespace EdgePump.Station.Messaging
{
    /// <summary>
    /// All that may be slow: messages, the clock and the flash. The scan does not depend on any of it.
    /// </summary>
    internal sealed class Messenger
    {
        private const int MaxRequests = 8;
        private const int MaxRequestQueueBytes = 8192;
        private const int MaxNotices = 32;
        private const int MaxNoticeBytes = 512;
        private const int MaxTopicLength = 200;
        private const long RequestPeriodUs = 100_000;

        private readonly Inbox _requests = new(MaxRequests, MaxRequestQueueBytes);
        private readonly Inbox _notices = new(MaxNotices, MaxNotices * MaxNoticeBytes);
        private readonly Interval _requestPace = new();
        private readonly Scanner _scanner;
        private readonly Uplink _uplink;
        private readonly Archivist _archivist;
        private readonly EventSender _events;
        private readonly PeerExchange _peers;
        private readonly TelemetrySender _telemetry;
        private readonly WaveformSender[] _waveforms;
        private readonly ConfigHandler _config;
        private readonly CommandHandler _commands;
        private Settings? _configured;
        private int _session;
        private long _lastUs;

        public Messenger(
            Scanner scanner,
            Uplink uplink,
            Archivist archivist,
            StationIdentity identity,
            IWallClock? wallClock)
        {
            _scanner = scanner;
            _uplink = uplink;
            _archivist = archivist;
            _lastUs = uplink.BootUs;
            Time = new Timekeeper(scanner, uplink, wallClock);
            Announcer = new Announcer(uplink, archivist.Settings, identity.ResetCause);
            _events = new EventSender(scanner, uplink, Time);
            _peers = new PeerExchange(scanner, uplink);
            _telemetry = new TelemetrySender(scanner, uplink, Time);
            _waveforms = new[]
            {
                new WaveformSender(scanner, uplink, Signal.Discharge),
                new WaveformSender(scanner, uplink, Signal.End),
            };
            var desk = new SettingsDesk(scanner, archivist, identity.AllowsRemoteProtection);
            _config = new ConfigHandler(scanner, uplink, desk, identity.Id);
            _commands = new CommandHandler(scanner, uplink, desk, archivist);
        }

        public Timekeeper Time { get; }

        public Announcer Announcer { get; }

        public void Receive(string topic, byte[] payload, bool isRetained, long nowUs)
        {
            string? own = topic.Length <= MaxTopicLength ? Topics.After(_uplink.Prefix, topic) : null;
            if (own != null && (own is Topics.Command or Topics.ConfigSet || BareName(own) != null))
            {
                _requests.Add(
                    new InboundMessage(
                        own, payload.Length <= Topics.MaxRequestBytes ? payload : null, isRetained, nowUs));
            }
            else if (isRetained || payload.Length > MaxNoticeBytes || topic.Length > MaxTopicLength)
            {
                _notices.CountDropped();
            }
            else
            {
                _notices.Add(
                    new InboundMessage(own is Topics.TimeReply or Topics.EventAck ? own : topic, payload, false, nowUs)
                );
            }
        }

        public void Service(long nowUs)
        {
            try
            {
                _archivist.State.TellTime(Time.UtcMs(nowUs), _uplink.UptimeMs(nowUs));
                _archivist.Step(nowUs);
                FollowSettings();
                bool isOnline = FollowSession(nowUs);
                if (isOnline)
                {
                    // First, so that the request leaves as soon as possible after the time that it carries.
                    Time.Request(nowUs);
                }

                TakeNotices();
                Time.Step(nowUs);
                TakeRequest(nowUs);
                _events.DateEvents();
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

        private static string? BareName(string ownTopic) => Topics.After(Topics.ConfigSet + "/", ownTopic);

        private void FollowSettings()
        {
            Settings settings = _archivist.Settings.Current;
            if (settings != _configured)
            {
                _configured = settings;
                Time.Configure(settings);
                _telemetry.Configure(settings);
                Announcer.ConfigChanged();
                _peers.Configure(settings);
            }
        }

        private bool FollowSession(long nowUs)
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
                Announcer.Connected();
                _events.Connected(nowUs);
            }

            _session = session;
            return session != 0;
        }

        private void TakeNotices()
        {
            for (int taken = 0; taken < MaxNotices && _notices.Take() is { } message; taken++)
            {
                if (new JsonReader(message.Payload!).ReadObject() is not { } body)
                {
                    _notices.CountDropped();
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
                _config.Handle(message, BareName(message.Topic), nowUs);
            }

            // Whoever sees the result must find the new settings already retained.
            FollowSettings();
            Announcer.Send(nowUs);
            _uplink.Send(isCommand ? Topics.CommandResult : Topics.ConfigResult, 1);
        }

        private void Publish(long nowUs)
        {
            long sinceLastUs = nowUs - _lastUs;
            _peers.Send(nowUs, sinceLastUs / 2);
            Announcer.Send(nowUs);
            _events.Send(nowUs);
            _telemetry.Send(nowUs, sinceLastUs - (sinceLastUs / 16), _requests.Dropped + _notices.Dropped);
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
