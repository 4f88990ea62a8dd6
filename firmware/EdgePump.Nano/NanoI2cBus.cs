using System;
using System.Collections;
using System.Device.I2c;
using EdgePump.Board.Chips;

namespace EdgePump.Nano
{
    /// <summary>
    /// The I2C bus of a nanoFramework board. It throws on a failed transfer, which nanoFramework only reports in its
    /// result, leaving zeros that would pass for a reading.
    /// </summary>
    internal sealed class NanoI2cBus : II2cBus
    {
        private readonly int _busId;
        private readonly ArrayList _devices = new();

        public NanoI2cBus(int busId) => _busId = busId;

        public void Write(int address, byte[] bytes) => Check(Device(address).Write(bytes).Status, address);

        public void Read(int address, byte[] bytes) => Check(Device(address).Read(bytes).Status, address);

        private static void Check(I2cTransferStatus status, int address)
        {
            if (status != I2cTransferStatus.FullTransfer)
            {
                throw new InvalidOperationException("I2C address 0x" + address.ToString("X2") + " does not answer.");
            }
        }

        private I2cDevice Device(int address)
        {
            lock (_devices)
            {
                for (int index = 0; index < _devices.Count; index++)
                {
                    var known = (I2cDevice)_devices[index];
                    if (known.ConnectionSettings.DeviceAddress == address)
                    {
                        return known;
                    }
                }

                var device = new I2cDevice(new I2cConnectionSettings(_busId, address, I2cBusSpeed.FastMode));
                _devices.Add(device);
                return device;
            }
        }
    }
}
