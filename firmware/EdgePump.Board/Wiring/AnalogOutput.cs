using System;
using EdgePump.Board.Chips;

namespace EdgePump.Board.Wiring
{
    /// <summary>
    /// A 0-10 V output. The scan sets a value, and <see cref="Flush"/> takes it to the chip just after.
    /// </summary>
    internal sealed class AnalogOutput
    {
        private const int FailuresBeforeRest = 3;
        private const long RestUs = 5_000_000;
        private const long EepromWriteUs = 60_000;

        private readonly Mcp4725 _chip;
        private double _outputPct = double.NaN;
        private double _powerOnPct;
        private bool _isOutputOwed;
        private bool _isPowerOnOwed;
        private int _failures;
        private long _restUntilUs;

        public AnalogOutput(II2cBus bus, int address) => _chip = new Mcp4725(bus, address);

        public bool IsFailed => _failures >= FailuresBeforeRest;

        /// <summary>What the chip puts out now, or NaN when it does not answer. It waits for the bus.</summary>
        public double ReadBack()
        {
            try
            {
                double foundPct = _chip.Read();
                if (double.IsNaN(_outputPct))
                {
                    _outputPct = foundPct;
                }

                return foundPct;
            }
            catch (Exception)
            {
                return double.NaN;
            }
        }

        public void Set(double outputPct)
        {
            _outputPct = outputPct;
            _isOutputOwed = true;
        }

        /// <summary>
        /// What the chip puts out when power returns, before the station runs. It leaves the factory at 50 %.
        /// </summary>
        public void SetPowerOn(double outputPct)
        {
            _powerOnPct = outputPct;
            _isPowerOnOwed = true;
        }

        public void Flush(long nowUs)
        {
            if (nowUs < _restUntilUs || !(_isPowerOnOwed || _isOutputOwed))
            {
                return;
            }

            try
            {
                bool isChipBusy = _isPowerOnOwed && _chip.StorePowerOn(_powerOnPct);
                _isPowerOnOwed = false;
                if (isChipBusy)
                {
                    // That write has set the output too, and it must go back.
                    _isOutputOwed |= !double.IsNaN(_outputPct);
                    _restUntilUs = nowUs + EepromWriteUs;
                }
                else if (_isOutputOwed)
                {
                    _chip.Write(_outputPct);
                    _isOutputOwed = false;
                }

                _failures = 0;
            }
            catch (Exception)
            {
                // The station learns of it from IsFailed.
                _failures++;
                _restUntilUs = IsFailed ? nowUs + RestUs : 0;
            }
        }
    }
}
