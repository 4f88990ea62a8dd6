using EdgePump.Protocol;
using EdgePump.Station.Storage;

namespace EdgePump.Station.Messaging
{
    /// <summary>
    /// Publishes the three retained messages (status, config and config/schema), and retries each until the link has
    /// taken it.
    /// </summary>
    internal sealed class RetainedPublisher
    {
        private const long RetryUs = 1_000_000;

        private readonly IntervalTimer _retries = new();
        private readonly Uplink _uplink;
        private readonly SettingsStore _settings;
        private readonly string _resetCause;
        private bool _isStatusPending;
        private bool _isConfigPending;
        private bool _isSchemaPending;

        public RetainedPublisher(Uplink uplink, SettingsStore settings, string resetCause)
        {
            _uplink = uplink;
            _settings = settings;
            _resetCause = resetCause;
        }

        public JsonWriter Status(bool isOnline) =>
            new JsonWriter(128)
                .BeginObject()
                .Key("online").Flag(isOnline)
                .Key("firmware").Text(PumpStation.FirmwareVersion)
                .Key("boot").WholeNumber(_uplink.Boot)
                .Key("reset_cause").Text(_resetCause)
                .EndObject();

        public void Connected()
        {
            _isStatusPending = true;
            _isSchemaPending = true;
            ConfigChanged();
        }

        public void ConfigChanged()
        {
            _isConfigPending = true;
            _retries.MakeDue();
        }

        public void Send(long nowUs)
        {
            if (!(_isStatusPending || _isConfigPending || _isSchemaPending) || !_retries.IsDue(nowUs, RetryUs))
            {
                return;
            }

            if (_isStatusPending)
            {
                _isStatusPending = !_uplink.Retain(Topics.Status, Status(true).ToBytes());
            }

            if (_isConfigPending)
            {
                _isConfigPending = !_uplink.Retain(Topics.Config, Config());
            }

            if (_isSchemaPending)
            {
                _isSchemaPending = !_uplink.Retain(Topics.ConfigSchema, Schema());
            }
        }

        private static byte[] Schema() => TablePayload(new JsonWriter(32).BeginObject().Key("parameters"), null);

        private byte[] Config()
        {
            JsonWriter head = new JsonWriter(64).BeginObject().Key("revision").WholeNumber(_settings.Revision);
            return TablePayload(head.Key("values"), _settings.Current);
        }

        /// <summary>
        /// The head, then an object with a member for each parameter: its value, or without settings its schema. The
        /// first pass only measures, since a board has no room to grow a buffer of this size by copying.
        /// </summary>
        private static byte[] TablePayload(JsonWriter head, Settings? settings)
        {
            var payload = new byte[head.Length + WriteRows(settings, null, 0) + 2];
            head.CopyTo(payload, 0);
            WriteRows(settings, payload, head.Length);

            // The first row's comma becomes the opening brace.
            payload[head.Length] = (byte)'{';
            payload[payload.Length - 2] = (byte)'}';
            payload[payload.Length - 1] = (byte)'}';
            return payload;
        }

        /// <summary>Writes each member after a comma, and returns where they end.</summary>
        private static int WriteRows(Settings? settings, byte[]? payload, int position)
        {
            var row = new JsonWriter(512);
            for (Parameter? parameter = ParameterTable.First();
                parameter != null;
                parameter = ParameterTable.After(parameter))
            {
                if (settings == null)
                {
                    parameter.WriteSchema(row.Clear());
                }
                else
                {
                    settings.WriteValue(row.Clear().Key(parameter.Name), parameter);
                }

                if (payload != null)
                {
                    payload[position] = (byte)',';
                    row.CopyTo(payload, position + 1);
                }

                position += row.Length + 1;
            }

            return position;
        }
    }
}
