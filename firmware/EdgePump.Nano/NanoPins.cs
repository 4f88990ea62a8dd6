using System.Device.Gpio;
using EdgePump.Board.Wiring;

namespace EdgePump.Nano
{
    /// <summary>The GPIO pins of a nanoFramework board.</summary>
    internal sealed class NanoPins : IDigitalPins
    {
        private readonly GpioController _controller;

        public NanoPins(GpioController controller) => _controller = controller;

        public void OpenInput(int pin) => _controller.OpenPin(pin, PinMode.Input);

        public void OpenOutput(int pin) => _controller.OpenPin(pin, PinMode.Output).Write(PinValue.Low);

        public bool Read(int pin) => (bool)_controller.Read(pin);

        public void Write(int pin, bool high) => _controller.Write(pin, high);
    }
}
