namespace EdgePump.Protocol
{
    /// <summary>
    /// Settings as stored: a count, then each parameter's id and value. All are written, so that a later release's new
    /// default cannot change a commissioned station. An id that this release does not know is passed over.
    /// </summary>
    public static class SettingsRecord
    {
        /// <summary>Writes every parameter, or with <paramref name="unless"/> only those that differ from it.</summary>
        public static byte[] Write(Settings settings, Settings? unless = null)
        {
            var record = new RecordWriter().Write(0, 2);
            int count = 0;
            for (Parameter? parameter = ParameterTable.First();
                parameter != null;
                parameter = ParameterTable.After(parameter))
            {
                if (unless != null && !settings.Differs(unless, parameter.Id))
                {
                    continue;
                }

                count++;
                record.Write((int)parameter.Id, 2);
                if (parameter.Kind == ParameterKind.Text)
                {
                    record.WriteBytes(Utf8.Encode(settings.Text(parameter.Id)));
                }
                else
                {
                    record.WriteNumber(settings.Number(parameter.Id));
                }
            }

            byte[] bytes = record.ToBytes();
            bytes[0] = (byte)(count & 0xFF);
            bytes[1] = (byte)(count >> 8);
            return bytes;
        }

        /// <summary>Puts the record's values into a change, which checks them as it would a technician's.</summary>
        public static SettingsChange Read(byte[] bytes, SettingsChange change)
        {
            var record = new RecordReader(bytes);
            for (long left = record.Read(2); left > 0 && !record.IsCutShort; left--)
            {
                int id = (int)record.Read(2);
                bool isText = id < ParameterTable.TextIdLimit;
                byte[] text = isText ? record.ReadBytes() : new byte[0];
                double number = isText ? 0 : record.ReadNumber();
                if (ParameterTable.Describe((ParameterId)id) is { } parameter)
                {
                    change.Set(parameter, number, Utf8.Decode(text, 0, text.Length));
                }
            }

            if (record.IsCutShort)
            {
                change.Refuse(null, "the stored settings are cut short");
            }

            return change;
        }
    }
}
