using EdgePump.Protocol;
using EdgePump.Station.Hardware;

namespace EdgePump.Station.Storage
{
    /// <summary>
    /// The settings in force, kept in slots 0 and 1. The record is a format version (1 byte), the revision (4), every
    /// value, and the values that the last change replaced. Both slots hold the same record, so that damage to one
    /// cannot bring older settings back.
    /// </summary>
    internal sealed class SettingsStore
    {
        private const int FormatVersion = 1;

        private readonly TwoSlotStore _slots;

        // The newest record, for as long as only one slot holds it.
        private byte[]? _uncopied;

        public SettingsStore(IFlash flash, Settings? factorySettings)
        {
            _slots = new TwoSlotStore(flash, 0);
            byte[]? record = _slots.Load();
            Settings? stored = record == null ? null : Read(new RecordReader(record));
            if (_slots.IsDamaged)
            {
                LossCause = "neither slot of the settings is whole";
            }

            if (stored != null && !TwoSlotStore.AreEqual(_slots.Older, record!))
            {
                _uncopied = record;
            }

            Current = stored ?? factorySettings ?? Settings.Defaults();
        }

        public Settings Current { get; private set; }

        public int Revision { get; private set; }

        /// <summary>
        /// What the last change replaced, as a <see cref="SettingsRecord"/>; empty when there was none.
        /// </summary>
        public byte[] Replaced { get; private set; } = new byte[0];

        /// <summary>Why the stored settings could not be used at boot, or null.</summary>
        public string? LossCause { get; private set; }

        public bool IsUnsaved { get; private set; }

        public bool NeedsSecondCopy => _uncopied != null;

        public void Replace(Settings settings)
        {
            Replaced = SettingsRecord.Write(Current, unless: settings);
            Current = settings;
            Revision++;
            IsUnsaved = true;
        }

        /// <summary>Writes whichever slot lacks the settings in force. Throws when the flash fails.</summary>
        public void Save()
        {
            if (IsUnsaved)
            {
                byte[] record = new RecordWriter().Write(FormatVersion, 1).Write(Revision, 4)
                    .WriteBytes(SettingsRecord.Write(Current)).WriteBytes(Replaced).ToBytes();
                _slots.Save(record);
                _uncopied = record;
                IsUnsaved = false;
            }

            if (_uncopied != null)
            {
                _slots.Save(_uncopied);
                _uncopied = null;
            }
        }

        private Settings? Read(RecordReader record)
        {
            if (record.Read(1) != FormatVersion)
            {
                LossCause = "the settings were stored by newer firmware";
                return null;
            }

            Revision = (int)record.Read(4);
            SettingsChange change = SettingsRecord.Read(record.ReadBytes(), new SettingsChange(Settings.Defaults()));
            Settings? settings = change.Finish();
            if (settings == null)
            {
                LossCause = "a stored setting is invalid: " + change.Errors[0].ToString();
                return null;
            }

            Replaced = record.ReadBytes();
            return settings;
        }
    }
}
