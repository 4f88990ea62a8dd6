using EdgePump.Protocol;
using EdgePump.Station.Storage;

namespace EdgePump.Station.Messaging
{
    /// <summary>Publishes the retained messages, status, config and schema, until the link has taken each.</summary>
    internal sealed class Announcer
    {
        private const long RetryUs = 1_000_000;

        private readonly Interval _tries = new();
        private readonly Uplink _uplink;
        private readonly SettingsStore _settings;
        private readonly string _resetCause;
        private bool _owesStatus;
        private bool _owesConfig;
        private bool _owesSchema;

        public Announcer(Uplink uplink, SettingsStore settings, string resetCause)
        {
            _uplink = uplink;
            _settings = settings;
            _resetCause = resetCause;
        }

        public JsonWriter Status(bool isOnline) =>
            new JsonWriter(128)
                .BeginObject()
                .Key("online")
                .Flag(isOnline)
                .Key("firmware")
                .Text(PumpStation.FirmwareVersion)
                .Key("boot")
                .WholeNumber(_uplink.Boot)
                .Key("reset_cause")
                .Text(_resetCause)
                .EndObject();

        public void Connected()
        {
            _owesStatus = _owesSchema = true;
            ConfigChanged();
        }

        public void ConfigChanged()
        {
            _owesConfig = true;
            _tries.MakeDue();
        }

        public void Send(long nowUs)
        {
            if (!(_owesStatus || _owesConfig || _owesSchema) || !_tries.IsDue(nowUs, RetryUs))
            {
                return;
            }

            _owesStatus = _owesStatus && !_uplink.Retain(Topics.Status, Status(true).ToBytes());
            _owesConfig = _owesConfig && !_uplink.Retain(Topics.Config, Config());
            _owesSchema =
                _owesSchema
                && !_uplink.Retain(
                    Topics.ConfigSchema,
                    Table(new JsonWriter(32).BeginObject().Key("parameters"), null));
        }

        private byte[] Config() =>
            Table(
                new JsonWriter(64).BeginObject().Key("revision").WholeNumber(_settings.Revision).Key("values"),
                _settings.Current);

        /// <summary>
        /// The head, then an object with a member for each parameter: its value, or without settings its schema. The
        /// first pass only measures, since a board has no room to grow a buffer of this size by copying.
        /// </summary>
        private static byte[] Table(JsonWriter head, Settings? settings)
        {
            var payload = new byte[head.Length + WriteRows(settings, null, 0) + 2];
            head.CopyTo(payload, 0);
            WriteRows(settings, payload, head.Length);
            payload[head.Length] = (byte)'{';
            payload[payload.Length - 2] = payload[payload.Length - 1] = (byte)'}';
            return payload;
        }

        /// <summary>Writes each member after a comma, and returns where they end.</summary>
        private static int WriteRows(Settings? settings, byte[]? payload, int position)
        {
            var row = new JsonWriter(512);
            for (
                Parameter? parameter = ParameterTable.First();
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
