using System;
using EdgePump.Protocol;
using EdgePump.Station.Events;
using EdgePump.Station.Scanning;
using EdgePump.Station.Storage;

namespace EdgePump.Station.Recorder.Pages
{
    /// <summary>
    /// Writes the most urgent page that the allowance permits, one at a time and in pieces: its CRC, the write, and
    /// reading it back. A failed write is reported once and tried again, and never raises an alarm.
    /// </summary>
    internal sealed class PageWriter
    {
        private const int TakeCost = 1200;
        private const int WriteCost = 1500;
        private const int BytesPerComparison = 1024;
        private const long RetryMs = 60_000;

        // Flash that still fails with this many pages less is not full but broken.
        private const int MaxReleases = 3;

        private readonly PageStore _store;
        private readonly WriteAllowance _allowance;
        private readonly RecorderClock _clock;
        private readonly ServiceEvents _events;
        private readonly IPageSource[] _sources;
        private IPageSource? _source;
        private Page? _page;
        private Phase _phase;
        private byte[]? _readBack;
        private int _bytesCompared;
        private int _failures;

        /// <param name="sources">Of two that are equally urgent, the earlier goes first.</param>
        public PageWriter(
            PageStore store,
            WriteAllowance allowance,
            RecorderClock clock,
            ServiceEvents events,
            IPageSource[] sources)
        {
            _store = store;
            _allowance = allowance;
            _clock = clock;
            _events = events;
            _sources = sources;
        }

        private enum Phase
        {
            Write,
            ReadBack,
            Compare,
        }

        /// <summary>True while <see cref="Advance"/> has work to do.</summary>
        public bool IsBusy { get; private set; }

        /// <summary>The page that is on its way to the flash, or null.</summary>
        public Page? Unwritten => _page;

        public void ReportFault(string cause)
        {
            _events.Begin("recorder_fault").Key("cause").Text(cause);
            _events.Commit(isUrgent: true);
        }

        /// <summary>Begins a write, if one is due and allowed.</summary>
        public void Begin(bool isStopping)
        {
            if (IsBusy)
            {
                return;
            }

            if (_page != null)
            {
                IsBusy = isStopping || _allowance.Allows(Urgency.Urgent);
                return;
            }

            Urgency highest = Urgency.None;
            foreach (IPageSource source in _sources)
            {
                Urgency urgency = source.FindDue(isStopping);
                if (urgency > highest)
                {
                    highest = urgency;
                    _source = source;
                }
            }

            IsBusy = highest != Urgency.None && (isStopping || _allowance.Allows(highest));
        }

        /// <summary>Goes on with the write while the budget lasts. Returns false when it has failed.</summary>
        public bool Advance(WorkBudget budget)
        {
            try
            {
                if (_page == null && budget.TrySpend(TakeCost))
                {
                    _page = _source!.TakePage();
                    IsBusy = _page != null;
                }

                if (_page != null && Write(_page, budget) && Compare(_page, budget))
                {
                    Finish(_page);
                }

                return true;
            }
            catch (Exception fault)
            {
                Fail(fault);
                return false;
            }
        }

        private bool Write(Page page, WorkBudget budget)
        {
            if (_phase == Phase.Write && page.AdvanceCrc(budget) && budget.TrySpend(WriteCost))
            {
                long utcS = _clock.BootUtcMs == 0 ? 0 : (_clock.BootUtcMs + _clock.UptimeMs) / 1000;
                _allowance.Spend();
                page.Seal(_store.NextSequence, _clock.RunS, utcS, _allowance.Writes, _store.OwnerCrc);
                _store.WriteSpare(page);
                _phase = Phase.ReadBack;
            }

            if (_phase == Phase.ReadBack && budget.TrySpend(WriteCost))
            {
                _readBack = _store.ReadSpare();
                _bytesCompared = 0;
                _phase = Phase.Compare;
            }

            return _phase == Phase.Compare;
        }

        private bool Compare(Page page, WorkBudget budget)
        {
            int length = page.Bytes.Length;
            while (_bytesCompared < length && budget.TrySpend(ByteRuns.CostOf(BytesPerComparison)))
            {
                int end = length - _bytesCompared < BytesPerComparison ? length : _bytesCompared + BytesPerComparison;
                if (!_store.IsSpareReleased && !ByteRuns.AreEqual(_readBack, page.Bytes, _bytesCompared, end))
                {
                    throw new InvalidOperationException("The flash did not keep what was written.");
                }

                _bytesCompared = end;
            }

            return _bytesCompared == length;
        }

        private void Finish(Page page)
        {
            bool isKept = _store.Commit(page);
            EndAttempt();
            if (isKept)
            {
                _page = null;
                _failures = 0;
                _source!.Stored(page);
            }
        }

        private void Fail(Exception fault)
        {
            EndAttempt();
            _allowance.Pause(RetryMs);
            _failures++;
            if (_failures == 1)
            {
                ReportFault(ExceptionText.Describe("flash", fault));
            }

            try
            {
                // On a full file system the recorder goes on with less history.
                if (_failures <= MaxReleases)
                {
                    _store.Release(1);
                }
            }
            catch (Exception)
            {
                // The fault has been reported.
            }
        }

        private void EndAttempt()
        {
            IsBusy = false;
            _phase = Phase.Write;
            _readBack = null;
        }
    }
}
