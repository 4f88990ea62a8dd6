using EdgePump.Protocol;
using EdgePump.Station.Messaging;
using EdgePump.Station.Scanning;

namespace EdgePump.Station.Requests
{
    /// <summary>
    /// Answers changes of settings: a JSON object of values on <c>config/set</c>, or one bare value on
    /// <c>config/set/NAME</c>.
    /// </summary>
    internal sealed class ConfigHandler
    {
        private readonly Scanner _scanner;
        private readonly Uplink _uplink;
        private readonly SettingsEditor _editor;
        private readonly string _stationId;

        public ConfigHandler(Scanner scanner, Uplink uplink, SettingsEditor editor, string stationId)
        {
            _scanner = scanner;
            _uplink = uplink;
            _editor = editor;
            _stationId = stationId;
        }

        /// <summary>Leaves the result in the uplink's buffer.</summary>
        /// <param name="bareName">The parameter that the topic names, or null for a JSON message.</param>
        public void Handle(InboundMessage message, string? bareName, long nowUs)
        {
            var request = new Request(message, isJson: bareName == null);
            SettingsChange change = _editor.Begin(request);
            if (request.RefusalReason != null)
            {
                change.Refuse(Request.Shorten(bareName), request.RefusalReason);
            }
            else if (bareName != null)
            {
                ReadBareValue(change, bareName, message.Payload!);
            }
            else
            {
                ReadValues(change, request.Body!.Member("values"));
            }

            bool isApplied = _editor.Apply(change, request.By, nowUs);
            if (!isApplied)
            {
                SettingError first = change.Errors[0];
                request.AuditRefusal(_scanner.ServiceEvents, "config", first.Name, first.Reason);
            }

            JsonWriter json = request
                .WriteId(_uplink.Begin())
                .Key("ok").Flag(isApplied)
                .Key("revision").WholeNumber(_editor.Store.Revision)
                .Key("stored").Flag(!_editor.Store.IsUnsaved);
            WriteList(json.Key("errors"), change.Errors);
            WriteList(json.Key("warnings"), change.Warnings(_stationId));
        }

        private static void WriteList(JsonWriter json, SettingError[] entries)
        {
            json.BeginArray();
            foreach (SettingError entry in entries)
            {
                json.BeginObject().Key("name").Text(entry.Name).Key("reason").Text(entry.Reason).EndObject();
            }

            json.EndArray();
        }

        private static void ReadValues(SettingsChange change, JsonValue? values)
        {
            if (values is not { Kind: JsonKind.Members, First: not null })
            {
                change.Refuse(null, "values must be an object with at least one parameter");
                return;
            }

            for (JsonValue? value = values.First;
                value != null && change.Errors.Length < SettingsChange.MaxErrors;
                value = value.Next)
            {
                change.Set(value.Name!, value);
            }
        }

        private static void ReadBareValue(SettingsChange change, string name, byte[] payload)
        {
            int start = Utf8.SkipByteOrderMark(payload);
            string text = Utf8.Decode(payload, start, payload.Length - start).Trim();
            if (text.Length == 0)
            {
                // Clearing a retained message sends this too, and must not clear the setting.
                change.Refuse(Request.Shorten(name), "the value is empty; send \"\" to clear a text");
                return;
            }

            bool isQuoted = text.Length >= 2 && text[0] == '"' && text[text.Length - 1] == '"';
            if (isQuoted)
            {
                text = text.Length == 2 ? "" : text.Substring(1, text.Length - 2);
            }

            change.Set(name, text);
        }
    }
}
