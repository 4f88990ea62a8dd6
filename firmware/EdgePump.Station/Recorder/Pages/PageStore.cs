using System;
using EdgePump.Protocol;
using EdgePump.Station.Hardware;

namespace EdgePump.Station.Recorder.Pages
{
    /// <summary>
    /// The recorder's flash: a slot for each key, and one spare. A page is always written to the spare, and the slot of
    /// the page that it replaces becomes the next spare. So a power cut can tear only the newest page, and leaves the
    /// one before it.
    /// </summary>
    internal sealed class PageStore
    {
        public const int FirstSlot = 100;
        public const int Slots = PageKeys.Count + 1;

        private const int None = -1;

        private readonly IFlash _flash;
        private readonly int[] _slotOfKey = new int[PageKeys.Count];
        private readonly long[] _sequenceOfKey = new long[PageKeys.Count];
        private int _spare;

        public PageStore(IFlash flash, string topicPrefix)
        {
            _flash = flash;
            byte[] prefix = Utf8.Encode(topicPrefix);
            OwnerCrc = Crc32.Of(prefix, 0, prefix.Length);
        }

        /// <summary>Ties pages to their station, so that a used spare reports nothing of its former one.</summary>
        public uint OwnerCrc { get; }

        public long NextSequence { get; private set; } = 1;

        /// <summary>True when <see cref="Load"/> met a page of newer firmware. Its slot is used again.</summary>
        public bool HasMetNewerFormat { get; private set; }

        /// <summary>True when the spare has been emptied for other records since a page was written to it.</summary>
        public bool IsSpareReleased { get; private set; }

        /// <summary>Reads every slot, and returns each key's page or null.</summary>
        /// <param name="newest">The page that was written last, or null.</param>
        public Page?[] Load(out Page? newest)
        {
            var bySlot = new Page?[Slots];
            for (int slot = 0; slot < Slots; slot++)
            {
                bySlot[slot] = ReadSlot(slot);
            }

            // A torn page with a whole header must be the next to be overwritten, since only the newest is checked.
            int tornSlot = None;
            int newestSlot = NewestOf(bySlot);
            if (newestSlot != None)
            {
                NextSequence = bySlot[newestSlot]!.Sequence + 1;
                tornSlot = bySlot[newestSlot]!.CheckBody() ? None : newestSlot;
            }

            if (tornSlot != None)
            {
                bySlot[tornSlot] = null;
                newestSlot = NewestOf(bySlot);
            }

            newest = newestSlot == None ? null : bySlot[newestSlot];
            Page?[] byKey = Index(bySlot);
            _spare = tornSlot == None ? FirstFreeSlot() : tornSlot;
            return byKey;
        }

        /// <summary>The key's page with its body still unchecked, or null.</summary>
        public Page? Read(int key)
        {
            Page? page = _slotOfKey[key] == None ? null : ReadSlot(_slotOfKey[key]);
            return page != null && page.Key == key ? page : null;
        }

        /// <summary>It changes whenever the key gets a new page.</summary>
        public long SequenceOf(int key) => _sequenceOfKey[key];

        /// <summary>Throws when the flash fails. The page counts only after <see cref="Commit"/>.</summary>
        public void WriteSpare(Page page)
        {
            IsSpareReleased = false;
            _flash.Write(FirstSlot + _spare, page.Bytes);
        }

        public byte[]? ReadSpare() => _flash.Read(FirstSlot + _spare);

        /// <summary>Returns false when the spare has been released since the page was written to it.</summary>
        public bool Commit(Page page)
        {
            if (IsSpareReleased)
            {
                return false;
            }

            int replaced = _slotOfKey[page.Key];
            _slotOfKey[page.Key] = _spare;
            _sequenceOfKey[page.Key] = page.Sequence;
            _spare = replaced == None ? FirstFreeSlot() : replaced;
            NextSequence = page.Sequence + 1;
            return true;
        }

        /// <summary>
        /// Gives space back to a full file system: the spare, and so many pages of history or recordings, the oldest
        /// first. Events are kept. Throws when the flash fails.
        /// </summary>
        public void Release(int pages)
        {
            var empty = new byte[0];
            IsSpareReleased = true;
            _flash.Write(FirstSlot + _spare, empty);
            for (int released = 0; released < pages; released++)
            {
                int key = OldestKey();
                if (key == None)
                {
                    return;
                }

                _flash.Write(FirstSlot + _slotOfKey[key], empty);
                _slotOfKey[key] = None;
            }
        }

        private static int NewestOf(Page?[] bySlot)
        {
            int newest = None;
            for (int slot = 0; slot < Slots; slot++)
            {
                if (bySlot[slot] is { } page && (newest == None || page.Sequence > bySlot[newest]!.Sequence))
                {
                    newest = slot;
                }
            }

            return newest;
        }

        private Page?[] Index(Page?[] bySlot)
        {
            var byKey = new Page?[PageKeys.Count];
            for (int key = 0; key < PageKeys.Count; key++)
            {
                _slotOfKey[key] = None;
            }

            for (int slot = 0; slot < Slots; slot++)
            {
                if (bySlot[slot] is { } page && page.Sequence > _sequenceOfKey[page.Key])
                {
                    byKey[page.Key] = page;
                    _slotOfKey[page.Key] = slot;
                    _sequenceOfKey[page.Key] = page.Sequence;
                }
            }

            return byKey;
        }

        private int OldestKey()
        {
            int oldest = None;
            for (int key = PageKeys.LastMinute; key < PageKeys.Count; key++)
            {
                if (_slotOfKey[key] != None && (oldest == None || _sequenceOfKey[key] < _sequenceOfKey[oldest]))
                {
                    oldest = key;
                }
            }

            return oldest;
        }

        private int FirstFreeSlot()
        {
            var isUsed = new bool[Slots];
            foreach (int used in _slotOfKey)
            {
                if (used != None)
                {
                    isUsed[used] = true;
                }
            }

            int slot = 0;
            while (isUsed[slot])
            {
                slot++;
            }

            return slot;
        }

        // A slot that cannot be read counts as empty.
        private Page? ReadSlot(int slot)
        {
            try
            {
                if (_flash.Read(FirstSlot + slot) is not { } bytes)
                {
                    return null;
                }

                HasMetNewerFormat |= Page.IsOfNewerFormat(bytes);
                return Page.Open(bytes, OwnerCrc) is { Key: < PageKeys.Count } page ? page : null;
            }
            catch (Exception)
            {
                return null;
            }
        }
    }
}
