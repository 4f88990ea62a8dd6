using System.Runtime.CompilerServices;
using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// The pressure wave that travels one way along one pipe. What enters at the start node arrives at the end node one
/// travel time later. Waves are heads in m. Each time step calls <see cref="Receive"/> and then <see cref="Send"/>.
/// </summary>
/// <remarks>
/// The pipe has the impedance B, and half of its friction R is lumped at each end. With the head H at the start node
/// and the wave a that arrives there from the opposite direction, the wave that leaves is
/// <code>
/// w = a + B / (B + R/2) (H - 2 a)
/// </code>
/// Without friction this is the familiar H = a + w.
/// </remarks>
internal struct DelayLine
{
    // Waves fade into denormal numbers, on which processors are very slow, so smaller ones are set to zero.
    private const double NegligibleWaveM = 1e-12;

    // A ring buffer, with one entry for each whole time step of the delay.
    private readonly float[] _inTransit;
    private readonly double _fractionOfStep;

    // B / (B + R/2).
    private readonly double _transmission;
    private double _previousOutput;
    private int _position;

    public DelayLine(WavePipe pipe, bool isForward)
    {
        StartNode = isForward ? pipe.From : pipe.To;
        EndNode = isForward ? pipe.To : pipe.From;
        Admittance = pipe.Admittance;
        _transmission = pipe.Impedance * pipe.Admittance;

        double delaySteps = Math.Clamp(pipe.DelayS / StepResponse.StepS, 1, StepResponse.HorizonS / StepResponse.StepS);
        _inTransit = new float[(int)delaySteps];
        _fractionOfStep = delaySteps - (int)delaySteps;
    }

    public int StartNode { get; }

    public int EndNode { get; }

    /// <summary>1 / (B + R/2), in m2/s.</summary>
    public double Admittance { get; }

    /// <summary>The wave that reaches the end node in this time step.</summary>
    public double Arriving { get; private set; }

    /// <summary>The time integral of the wave that has entered so far, in m s.</summary>
    public double Integral { get; private set; }

    /// <summary>
    /// Updates and returns <see cref="Arriving"/>. The delay is interpolated between whole steps, which smooths the
    /// wave a little, much as the uncertainty of the pipe's wave speed does.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Receive()
    {
        double output = _inTransit[_position];
        Arriving = output + (_fractionOfStep * (_previousOutput - output));
        _previousOutput = output;
        return Arriving;
    }

    /// <summary>Sends the wave w, for the start node's head H and the opposite wave a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Send(double headM, double oppositeWaveM)
    {
        double waveM = oppositeWaveM + (_transmission * (headM - (2 * oppositeWaveM)));
        _inTransit[_position] = Math.Abs(waveM) > NegligibleWaveM ? (float)waveM : 0;
        _position = _position + 1 == _inTransit.Length ? 0 : _position + 1;
        Integral += waveM * StepResponse.StepS;
    }
}
