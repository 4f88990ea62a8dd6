using EdgePump.Control;
using EdgePump.Station.Hardware;

namespace EdgePump.Board.Wiring
{
    /// <summary>
    /// The cabinet's selector, key, dry-run contact, reset button, alarm relay and watchdog, on GPIO pins. An input is
    /// low while its contact is closed.
    /// </summary>
    internal sealed class WiredPanel : IPanel
    {
        private readonly IDigitalPins _pins;
        private readonly PinMap _map;

        public WiredPanel(IDigitalPins pins, PinMap map)
        {
            _pins = pins;
            _map = map;
            pins.OpenOutput(map.NoAlarm);
            pins.OpenOutput(map.Watchdog);
            foreach (int input in new[] { map.Auto, map.Hand, map.Key, map.Water, map.Reset })
            {
                pins.OpenInput(input);
            }
        }

        /// <summary>Both contacts closed is a wiring fault, and counts as Off.</summary>
        public Selector ReadSelector()
        {
            bool isAuto = !_pins.Read(_map.Auto);
            bool isHand = !_pins.Read(_map.Hand);
            if (isAuto == isHand)
            {
                return Selector.Off;
            }

            return isAuto ? Selector.Auto : Selector.Hand;
        }

        public bool ReadCommissioningKey() => !_pins.Read(_map.Key);

        public bool ReadDryRun() => _pins.Read(_map.Water);

        public bool ReadResetButton() => !_pins.Read(_map.Reset);

        public void SetAlarm(bool active) => _pins.Write(_map.NoAlarm, !active);

        public void SetWatchdog(bool level) => _pins.Write(_map.Watchdog, level);
    }
}
