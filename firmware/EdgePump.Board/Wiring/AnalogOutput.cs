using System;
using EdgePump.Board.Chips;

namespace EdgePump.Board.Wiring
{
    /// <summary>
    /// A 0-10 V output on an MCP4725. The scan only sets a value, and <see cref="Flush"/> writes it to the chip just
    /// after, so that the scan never waits for the I2C bus. A chip that keeps failing is tried again every 5 s.
    /// </summary>
    internal sealed class AnalogOutput
    {
        private const int FailuresBeforeBackoff = 3;
        private const long BackoffUs = 5_000_000;
        private const long EepromWriteUs = 60_000;

        private readonly Mcp4725 _chip;
        private double _outputPct = double.NaN;
        private double _powerOnPct;
        private bool _isOutputPending;
        private bool _isPowerOnPending;
        private int _failures;
        private long _waitUntilUs;

        public AnalogOutput(II2cBus bus, int address) => _chip = new Mcp4725(bus, address);

        public bool IsFailed => _failures >= FailuresBeforeBackoff;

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
            _isOutputPending = true;
        }

        /// <summary>
        /// What the chip puts out when power returns, before the station runs. It leaves the factory at 50 %.
        /// </summary>
        public void SetPowerOn(double outputPct)
        {
            _powerOnPct = outputPct;
            _isPowerOnPending = true;
        }

        public void Flush(long nowUs)
        {
            if (nowUs < _waitUntilUs || !(_isPowerOnPending || _isOutputPending))
            {
                return;
            }

            try
            {
                bool isChipBusy = _isPowerOnPending && _chip.StorePowerOn(_powerOnPct);
                _isPowerOnPending = false;
                if (isChipBusy)
                {
                    // That write has set the output too, and it must go back.
                    _isOutputPending |= !double.IsNaN(_outputPct);
                    _waitUntilUs = nowUs + EepromWriteUs;
                }
                else if (_isOutputPending)
                {
                    _chip.Write(_outputPct);
                    _isOutputPending = false;
                }

                _failures = 0;
            }
            catch (Exception)
            {
                // The station learns of it from IsFailed.
                _failures++;
                _waitUntilUs = IsFailed ? nowUs + BackoffUs : 0;
            }
        }
    }
}
