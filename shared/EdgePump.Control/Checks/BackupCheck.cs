using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Compares a sensor with its backup on the same tapping. When they part, a curve says which one is false. Until it
    /// can, control uses their mean, which halves the error either way.
    /// </summary>
    internal sealed class BackupCheck
    {
        // In tolerances.
        private const double DoubtShare = 0.3;
        private const double ApartShare = 0.7;
        private const double FarApartShare = 3;

        private const double DelayS = 5;

        private readonly Rejections _rejections;
        private double _apartS;
        private double _doubtS;

        public BackupCheck(Rejections rejections) => _rejections = rejections;

        /// <summary>The sensor's reading less the backup's, or 0 when one is missing.</summary>
        public double GapM { get; private set; }

        public bool IsInDoubt { get; private set; }

        public bool IsApart => _apartS >= DelayS;

        /// <summary>The gap has opened within the last seconds.</summary>
        public bool IsSudden => _doubtS < 2 * DelayS;

        /// <summary>Both are read, and they agree.</summary>
        public bool Confirms { get; private set; }

        public double Choose(double readingM, double backupM)
        {
            if (double.IsNaN(readingM + backupM))
            {
                return double.IsNaN(readingM) ? backupM : readingM;
            }

            return IsApart ? (readingM + backupM) / 2 : readingM;
        }

        /// <param name="expectedM">What the other readings say, or NaN.</param>
        public void Step(
            Signal signal,
            double readingM,
            double backupM,
            double expectedM,
            double toleranceM,
            double dtS)
        {
            bool areRead = !double.IsNaN(readingM + backupM);
            GapM = areRead ? readingM - backupM : 0;
            double gapM = Numeric.Abs(GapM);
            IsInDoubt = gapM > DoubtShare * toleranceM;
            _doubtS = IsInDoubt ? _doubtS + dtS : 0;
            Confirms = areRead && !IsInDoubt;
            _apartS = gapM > (IsApart ? DoubtShare : ApartShare) * toleranceM ? _apartS + dtS : 0;

            // A wide gap is decided at once, before the false reading can trip the station.
            if (double.IsNaN(expectedM) || !(IsApart || gapM > FarApartShare * toleranceM))
            {
                return;
            }

            if (Numeric.Abs(backupM - expectedM) < 0.3 * gapM)
            {
                _rejections.Reject(
                    signal, "it reads {0} m, but the backup's {1} m fits the other readings", readingM, backupM);
            }
            else if (Numeric.Abs(readingM - expectedM) < 0.3 * gapM)
            {
                _rejections.Reject(Signal.Backup, "it reads {0} m, but the main sensor's {1} m fits the other readings",
                    backupM, readingM);
            }
        }
    }
}
