using System.Device.Gpio;
using EdgePump.Board.Wiring;

namespace EdgePump.Linux;

/// <summary>GPIO pins, through System.Device.Gpio.</summary>
internal sealed class LinuxPins(GpioController controller) : IDigitalPins
{
    public void OpenInput(int pin) => controller.OpenPin(pin, PinMode.Input);

    public void OpenOutput(int pin) => controller.OpenPin(pin, PinMode.Output, PinValue.Low);

    public bool Read(int pin) => controller.Read(pin) == PinValue.High;

    public void Write(int pin, bool high) => controller.Write(pin, high);
}
