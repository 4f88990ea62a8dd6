namespace EdgePump.Board.Wiring
{
    /// <summary>A board's GPIO, by the numbers of its <see cref="PinMap"/>. True is the high level.</summary>
    public interface IDigitalPins
    {
        /// <summary>The input's optocoupler brings its own pull-up.</summary>
        void OpenInput(int pin);

        /// <summary>The output starts low.</summary>
        void OpenOutput(int pin);

        bool Read(int pin);

        void Write(int pin, bool high);
    }
}
